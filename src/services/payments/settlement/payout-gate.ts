import { formatMoney } from '../../../core/currencies.ts'
import { position } from '../../../core/invoice/position.ts'
import {
  freeBaseUnits,
  isCommitted,
  promisedPayouts,
  withdrawalsOf,
} from '../../../core/invoice/refund-cover.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf, payoutOf } from '../records/position.ts'
import type { Refund } from '../records/refund.ts'

/** Why money must not leave. With `isConfirming`, waiting for the chain will lift it. */
export type PayoutObstacle = { reason: string; isConfirming: boolean }

/**
 * The one check before money leaves: each credit, send, signature and rebroadcast passes it. There
 * must be confirmed money for the refund, after all others that have gone or may have. The caller
 * holds the invoice's lock, or a snapshot.
 */
export function payoutObstacle(record: InvoiceRecord, refund: Refund): PayoutObstacle | undefined {
  const cashflows = cashflowsOf(record)
  const payout = payoutOf(record, refund)
  const payouts = promisedPayouts(cashflows).filter(
    (other) => other.id !== refund.id && isCommitted(other),
  )
  const fits = (onlyConfirmed: boolean): boolean =>
    freeBaseUnits(cashflows, position(cashflows, { payouts, onlyConfirmed }), payout) >=
    payout.amountBaseUnits

  if (fits(true)) {
    const reason = topUpObstacle(record, refund)
    return reason === undefined ? undefined : { reason, isConfirming: false }
  }
  if (fits(false)) return { reason: 'the money to return is not confirmed', isConfirming: true }
  const cause = cashflows.disputedMinorUnits > 0n ? 'the card payment is disputed, so ' : ''
  return { reason: `${cause}the money to return is gone`, isConfirming: false }
}

/** The price of a top-up is on a balance, and can go back only by leaving that. */
export function topUpObstacle(record: InvoiceRecord, refund: Refund): string | undefined {
  const due = withdrawalsOf(cashflowsOf(record)).get(refund.id) ?? 0n
  if (due === 0n) return undefined
  if (refund.method === 'balance') return "this money is in the customer's balance already"
  if (refund.balanceMinorUnits >= due) return undefined
  const { currency } = record.invoice
  const held = formatMoney(refund.balanceMinorUnits, currency)
  return `the balance has ${held} of the ${formatMoney(due, currency)} ${currency} to return`
}
