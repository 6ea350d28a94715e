import { amountInDispute, movementsOf } from '../../../core/card/charge.ts'
import { groupBy } from '../../../core/group-by.ts'
import type { Session } from '../../../db/database.ts'
import { ledgerOfSources } from '../../../db/queries/ledger.ts'
import { findCardPayments } from '../../../db/queries/stripe.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { checkBalances, checkPostings } from './check-postings.ts'
import type { Entry, InvoiceLedger } from './invoice-ledger.ts'

/** A charge at Stripe, the card payment that it is if any, and what the ledger says about it. */
export type ChargeLedger = {
  charge: Row<'stripeCharges'>
  card: Row<'cardPayments'> | undefined
  entries: Entry[]
}

export async function loadChargeLedgers(
  session: Session,
  charges: Row<'stripeCharges'>[],
): Promise<ChargeLedger[]> {
  const ids = charges.map(({ id }) => id)
  const paidIds = charges.map(({ paidId }) => paidId)
  const entries = groupBy(await ledgerOfSources(session, ids), ({ sourceId }) => sourceId)
  const cards = new Map((await findCardPayments(session, paidIds)).map((card) => [card.id, card]))
  return charges.map((charge) => ({
    charge,
    card: cards.get(charge.paidId),
    entries: entries.get(charge.id) ?? [],
  }))
}

export function checkCharge({ charge, card, entries }: ChargeLedger): string[] {
  const { stripeId, paidId, amountMinorUnits, refunds, disputes } = charge
  const expected = movementsOf(charge).map(({ kind, currency, amount }) => ({
    kind,
    unit: `fiat:${currency}`,
    amountBaseUnits: amount,
  }))
  const problems = [...checkPostings(entries), ...checkBalances(entries, expected)]

  const refunded = refunds.reduce((sum, { amount }) => sum + BigInt(amount), 0n)
  if (refunded > amountMinorUnits)
    problems.push(`${refunded} was refunded, and only ${amountMinorUnits} was charged`)
  const [disputed, counted] = [amountInDispute(disputes), card?.disputedMinorUnits ?? 0n]
  if (card && counted !== disputed)
    problems.push(`${disputed} is in dispute or lost, and the card payment counts ${counted}`)
  return problems.map((problem) => `${paidId}, charged as ${stripeId}: ${problem}`)
}

/** Older versions opened an exception for a dispute, and booked nothing. */
export function checkDisputeIsBooked({ cardPayment, exceptions }: InvoiceLedger): string[] {
  const isUnbooked =
    cardPayment?.disputedMinorUnits === null && exceptions.some(({ kind }) => kind === 'dispute')
  return isUnbooked ? ['its card was disputed, and that is not booked until Stripe is read'] : []
}
