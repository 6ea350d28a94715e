import type { PostingKind } from '../../../../core/ledger.ts'
import type { Session } from '../../../../db/database.ts'
import {
  findOrders,
  type Period,
  postingsIn,
  type Stretch,
} from '../../../../db/queries/statement.ts'
import { findCharges } from '../../../../db/queries/stripe.ts'
import type { StatementLine } from './line.ts'

const SALES: readonly PostingKind[] = ['order_capture', 'subscription_payment']
const REFUNDS: readonly PostingKind[] = ['order_refund', 'subscription_refund']

/** Orders and subscriptions have no invoice here, so they are read from the ledger. */
export async function stripeLines(
  session: Session,
  period: Period & Stretch,
): Promise<StatementLine[]> {
  const postings = await postingsIn(session, [...SALES, ...REFUNDS], period)
  const sourceIds = postings.map(({ sourceId }) => sourceId)
  const charges = new Map((await findCharges(session, sourceIds)).map((one) => [one.id, one]))
  const soldIds = sourceIds.map((id) => charges.get(id)?.paidId ?? id)
  const orders = new Map((await findOrders(session, soldIds)).map((one) => [one.id, one]))

  return postings.flatMap(({ at, kind, isReversal, sourceId, amount, symbol: currency }) => {
    const charge = charges.get(sourceId)
    // It was captured by mistake, and is given back.
    if (charge?.purpose === 'failed_order') return []
    const id = charge?.paidId ?? sourceId
    const { reference = null, description = 'Subscription', intentId = null } = orders.get(id) ?? {}
    const name = SALES.includes(kind) ? 'sale' : 'refund'
    return {
      at,
      kind: isReversal ? (`${name}_undone` as const) : name,
      sale: { id, reference, description, currency },
      refundId: null,
      amountMinorUnits: (name === 'sale') === isReversal ? -amount : amount,
      method: 'card',
      onChain: null,
      transaction: charge?.stripeId ?? intentId,
    }
  })
}
