import type { Principal } from '../../../core/actor.ts'
import type { Session } from '../../../db/database.ts'
import { attemptsAbout } from '../../../db/queries/dashboard.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type HistoryView, readHistory } from '../../kernel/audit.ts'
import type { Context } from '../../kernel/context.ts'
import { readRecord } from '../../payments/invoices/read.ts'
import type { InvoiceRecord } from '../../payments/records/invoice.ts'
import {
  type InvoiceView,
  presentInvoice,
  type TransferView,
} from '../../payments/records/present-invoice.ts'
import {
  type ClaimableRefund,
  presentClaimable,
  type RefundView,
} from '../../payments/records/refund.ts'
import { refundable } from '../../payments/refunds/refundable.ts'
import { dueOnCancelling } from '../../payments/refunds/request.ts'
import { type OpenException, openExceptionsOf, type RefundSource, sourcesOf } from './inbox.ts'

const MAX_ATTEMPTS = 100

export type Step = HistoryView & { adminName: string | undefined }

export type TimelineEntry = { at: number } & (
  | { kind: 'transfer'; transfer: TransferView }
  | { kind: 'transition'; step: Step }
  | { kind: 'refund'; step: Step; refund: RefundView }
  | { kind: 'exception'; exception: Row<'exceptions'>; isEnd: boolean }
  | { kind: 'webhook'; attempt: Row<'webhookAttempts'>; type: string; url: string }
)

export type InvoiceDetail = {
  invoice: InvoiceView
  exceptions: OpenException[]
  sources: RefundSource[]
  /** The refunds for which the customer has yet to give an address. */
  unclaimed: ClaimableRefund[]
  /** Newest first. */
  timeline: TimelineEntry[]
}

export async function readInvoiceDetail(
  context: Context,
  id: string,
  reader: Principal,
): Promise<InvoiceDetail> {
  const record = await readRecord(context, id, reader)
  const invoice = presentInvoice(context, record, context.clock())
  // In the order of cause and effect, which is kept among those of one transaction.
  const entries = [...transferEntries(record, invoice), ...(await stepEntries(context.db, id))]
  entries.push(...exceptionEntries(record))
  for (const refund of invoice.refunds) entries.push(...(await refundEntries(context.db, refund)))
  entries.push(...(await webhookEntries(context.db, id)))
  return {
    invoice,
    exceptions: await openExceptionsOf(context.db, record),
    sources: sourcesOf(refundable(record, dueOnCancelling(record))),
    unclaimed: record.refunds
      .filter(({ status }) => status === 'awaiting_destination')
      .map((refund) => presentClaimable(context, refund, invoice.currency)),
    timeline: entries.sort((a, b) => a.at - b.at).reverse(),
  }
}

export async function refundEntries(
  session: Session,
  refund: RefundView,
): Promise<TimelineEntry[]> {
  const steps = await stepEntries(session, refund.id)
  return steps.map(({ at, step }) => ({ kind: 'refund', at, step, refund }))
}

async function stepEntries(
  session: Session,
  subjectId: string,
): Promise<Extract<TimelineEntry, { kind: 'transition' }>[]> {
  return Promise.all(
    (await readHistory(session, subjectId)).map(async (row) => {
      const admin = row.actorId ? await findRow(session, 'admins', row.actorId) : undefined
      const step = { ...row, adminName: admin?.name }
      return { kind: 'transition', at: Date.parse(row.at), step }
    }),
  )
}

function transferEntries({ transfers }: InvoiceRecord, invoice: InvoiceView): TimelineEntry[] {
  const seenAt = new Map(transfers.map(({ id, createdAt }) => [id, createdAt]))
  return invoice.transfers.map((transfer) => ({
    kind: 'transfer',
    at: seenAt.get(transfer.id) ?? Date.parse(transfer.blockTime),
    transfer,
  }))
}

function exceptionEntries({ exceptions }: InvoiceRecord): TimelineEntry[] {
  return exceptions.flatMap((exception): TimelineEntry[] => {
    const { createdAt, resolvedAt } = exception
    const start = { kind: 'exception', at: createdAt, exception, isEnd: false } as const
    return resolvedAt ? [start, { ...start, at: resolvedAt, isEnd: true }] : [start]
  })
}

async function webhookEntries(session: Session, invoiceId: string): Promise<TimelineEntry[]> {
  const rows = await attemptsAbout(session, invoiceId, MAX_ATTEMPTS)
  return rows.reverse().map((row) => ({ kind: 'webhook', at: row.attempt.at, ...row }))
}
