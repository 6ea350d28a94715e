import type { Principal } from '../../../core/actor.ts'
import { EXCEPTION_KINDS, type ExceptionKind } from '../../../core/invoice/exceptions.ts'
import { isUnsent, REFUND_STATUSES } from '../../../core/refund.ts'
import { mergePages } from '../../../db/queries/dashboard-invoices.ts'
import type { Page } from '../../../db/queries/paging.ts'
import { type AlertView, listAlerts } from '../../kernel/alerts.ts'
import type { Context } from '../../kernel/context.ts'
import type { RefundView } from '../../payments/records/refund.ts'
import { listRefunds } from '../../payments/refunds/read.ts'
import { listOpenExceptions, type OpenException } from './exceptions.ts'

const FIRST_FEW = { limit: 10 }
const OTHER_KINDS = EXCEPTION_KINDS.filter((kind) => kind !== 'underpaid' && kind !== 'refund_due')

export type Inbox = Record<'partial' | 'cancelled' | 'exceptions', Page<OpenException>> & {
  refunds: Page<RefundView>
  alerts: Page<AlertView>
}

/** The newest few of each thing that waits for a person. */
export async function readInbox(context: Context, reader: Principal): Promise<Inbox> {
  const merchantId = reader.role === 'merchant' ? reader.id : undefined
  const open = (kinds: ExceptionKind[]): Promise<Page<OpenException>> =>
    listOpenExceptions(context.db, { merchantId, kinds }, FIRST_FEW)
  const unsent = await Promise.all(
    REFUND_STATUSES.filter(isUnsent).map((status) =>
      listRefunds(context, reader, { ...FIRST_FEW, status }),
    ),
  )
  return {
    partial: await open(['underpaid']),
    cancelled: await open(['refund_due']),
    exceptions: await open(OTHER_KINDS),
    refunds: mergePages(unsent, FIRST_FEW),
    alerts: await listAlerts(context.db, { ...FIRST_FEW, status: 'firing', merchantId }),
  }
}
