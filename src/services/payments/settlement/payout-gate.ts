import { formatMoney } from '../../../core/currencies.ts'
import { Refusal } from '../../../core/errors.ts'
import { position } from '../../../core/invoice/position.ts'
import {
  freeBaseUnits,
  isCommitted,
  promisedPayouts,
  withdrawalsOf,
} from '../../../core/invoice/refund-cover.ts'
import type { AlertKind } from '../../../core/monitoring/alerts.ts'
import type { Session } from '../../../db/database.ts'
import { firingCounts } from '../../../db/queries/alerts.ts'
import { findSetting, saveSetting } from '../../../db/queries/settings.ts'
import { type Alert, clearAlert, raiseAlert } from '../../kernel/alerts.ts'
import type { Work } from '../../kernel/context.ts'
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

// A restored database can lack refunds that were paid. Once there is a sign of that, a high alert
// stops the server from paying any, and dismissing it is an admin's word that they have looked.

const HALTED_AT = 'records_doubted_at'
const HALTING_ALERTS: readonly AlertKind[] = ['database_restored', 'unknown_transactions']

export const HALTED =
  'The records may lack refunds that were paid, so none is sent until an admin dismisses the alert about that'

export async function haltRefunds(work: Work, alert: Omit<Alert, 'merchantId'>): Promise<void> {
  await saveSetting(work.tx, HALTED_AT, `${work.now}`)
  // An earlier one that was dismissed would keep this one from firing.
  await clearAlert(work, alert.kind, alert.subjectId)
  await raiseAlert(work, { ...alert, merchantId: null })
}

export async function areRefundsHalted(session: Session): Promise<boolean> {
  return (await firingCounts(session, {})).some(({ kind }) => HALTING_ALERTS.includes(kind))
}

export async function refuseIfHalted({ tx }: Work): Promise<void> {
  if (await areRefundsHalted(tx)) throw new Refusal('conflict', `${HALTED}.`)
}

/** Whether an invoice is old enough to have had a refund that the records have lost. */
export async function mayLackRefunds(
  session: Session,
  { createdAt }: { createdAt: number },
): Promise<boolean> {
  return createdAt <= Number((await findSetting(session, HALTED_AT)) ?? 0)
}
