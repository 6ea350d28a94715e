// Between a wallet's prompt and the recording of its hash, a refund looks unsent and may be paid.
// A hold covers that time. It leaves the version alone, so the page that took it can take it again.
import type { Principal } from '../../../core/actor.ts'
import { notFound, Refusal } from '../../../core/errors.ts'
import type { Session } from '../../../db/database.ts'
import { findRow, updateRow } from '../../../db/queries/rows.ts'
import { audit } from '../../kernel/audit.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { payoutObstacle, refuseIfHalted } from '../settlement/payout-gate.ts'
import { settle } from '../settlement/settle.ts'
import { examineAbandoned, refuseIfAbandonedPaid } from './abandoned.ts'
import { lockRefund } from './move.ts'

const HELD =
  'A wallet may have paid this refund already. Record its transaction, or confirm that it sent nothing.'

type Holder = { admin: Principal; key: string }

export async function holdKeyOf(session: Session, id: string): Promise<string | null> {
  return (await findRow(session, 'refunds', id))?.holdKey ?? null
}

/** Takes the hold, unless the API would refuse the payment after the wallet had made it. */
export async function holdForWallet(
  context: Context,
  id: string,
  { admin, key, version }: Holder & { version: number },
): Promise<void> {
  const found = await findRow(context.db, 'refunds', id)
  if (!found) throw notFound('refund')
  const examined = await examineAbandoned(context, found.invoiceId)
  await inTransaction(context, async (work) => {
    const { record, refund } = await lockRefund(work, id)
    const isSendable = refund.status === 'awaiting_send' || refund.status === 'failed'
    if (refund.version !== version || !isSendable || refund.method !== 'crypto') {
      throw new Refusal('conflict', 'This refund has changed. Reload the page.')
    }
    if (refund.holdKey) throw new Refusal('conflict', HELD)
    await refuseIfHalted(work)
    await refuseIfAbandonedPaid(work, examined)
    const obstacle = payoutObstacle(record, refund)
    if (obstacle) throw new Refusal('conflict', `This refund cannot be paid: ${obstacle.reason}.`)
    await updateRow(work.tx, 'refunds', id, { holdKey: key })
    await note(work, admin, 'holdRefundForWallet', id)
  })
}

/** On the admin's word, or their wallet's, that nothing was sent. */
export function releaseHold(context: Context, id: string, { admin, key }: Holder): Promise<void> {
  return inTransaction(context, async (work) => {
    const { record, refund } = await lockRefund(work, id)
    if (!refund.holdKey) return
    if (refund.holdKey !== key) {
      throw new Refusal('conflict', 'Another wallet has been asked to pay this refund since.')
    }
    refund.holdKey = null
    await updateRow(work.tx, 'refunds', id, { holdKey: null })
    await note(work, admin, 'releaseRefundFromWallet', id)
    await settle(work, record)
  })
}

function note(work: Work, admin: Principal, action: string, subjectId: string): Promise<void> {
  return audit(work, { by: { adminId: admin.id }, action, subjectId, reason: null, details: {} })
}
