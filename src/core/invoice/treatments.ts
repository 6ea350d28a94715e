import { currencyPlaces } from '../currencies.ts'
import { worth } from '../money.ts'
import { Ratio } from '../ratio.ts'
import type { Payment, Terms, Treatment } from './cashflows.ts'
import { canExpire, hasEnded } from './machine.ts'

/**
 * Decides which transfers count, by id, for each that is on its chain now. It always starts from
 * zero, so a transfer that was seen twice or was taken back cannot leave a trace.
 *
 * @param isCardTakenBack Disputes and refunds have left nothing of the card's charge.
 */
export function treatmentsOf(
  terms: Terms,
  payments: readonly Payment[],
  isCardTakenBack: boolean,
): Map<string, Treatment> {
  const isAbandoned = terms.status === 'expired' || terms.status === 'cancelled'
  const live = payments.filter(
    ({ state, method }) => state !== 'reorged' && !(isAbandoned && method === 'balance'),
  )
  const remaining = isCardTakenBack ? live.filter(({ method }) => method !== 'card') : live
  let missing = neededOf(terms, payments)
  const accepting = acceptsMoney(terms, missing, remaining)
  const treatments = new Map<string, Treatment>()
  for (const payment of live) {
    const treatment = treat(payment, { terms, accepting, missing })
    treatments.set(payment.id, treatment)
    if (treatment !== 'counted' || !payment.price) continue
    missing = missing.minus(worth(payment.amountBaseUnits, payment.decimals, payment.price))
  }
  return treatments
}

export function totalOf({
  amountMinorUnits,
  currency,
}: Pick<Terms, 'amountMinorUnits' | 'currency'>): Ratio {
  return Ratio.fromUnits(amountMinorUnits, currencyPlaces(currency))
}

/** The total, less the merchant's tolerance. That forgives a payment that falls short, not a balance. */
export function neededOf(terms: Terms, payments: readonly Payment[]): Ratio {
  const total = totalOf(terms)
  if (terms.toleranceBps === 0) return total
  const tolerated = total.times(Ratio.of(BigInt(10_000 - terms.toleranceBps), 10_000n))
  return heldIn(payments).isBelow(tolerated) ? tolerated : total
}

/** What the customer's balance gives. */
export function heldIn(payments: readonly Payment[]): Ratio {
  const hold = payments.find(({ method }) => method === 'balance')
  return hold ? Ratio.fromUnits(hold.amountBaseUnits, hold.decimals) : Ratio.ZERO
}

/** One payment on time keeps an invoice open for the rest, however late that comes. */
function acceptsMoney(terms: Terms, needed: Ratio, live: readonly Payment[]): boolean {
  if (!canExpire(terms.status)) return !hasEnded(terms.status)
  const missing = needed.minus(heldIn(live))
  return live.some(
    (payment) =>
      payment.method !== 'balance' &&
      (payment.isAccepted || payment.blockTimeMs <= terms.expiresAt) &&
      treat(payment, { terms, accepting: true, missing }) === 'counted',
  )
}

type CountingState = { terms: Terms; accepting: boolean; missing: Ratio }

function treat(payment: Payment, { terms, accepting, missing }: CountingState): Treatment {
  if (payment.method === 'balance' || payment.isAccepted) return 'counted'
  // What was counted when the invoice ended stays counted: a refund is measured against it.
  const isFinal = hasEnded(terms.status) || payment.method === 'card'
  if (isFinal && payment.treatment === 'counted') return 'counted'

  const value = payment.price && worth(payment.amountBaseUnits, payment.decimals, payment.price)
  const countable = payment.offered && accepting
  if (payment.method !== 'card' && value?.isBelow(terms.dustLimit)) {
    const completes = Ratio.ZERO.isBelow(missing) && value.isAtLeast(missing)
    if (!(countable && completes)) return 'dust'
  }
  if (!payment.offered) return 'unexpected'
  if (!value && !hasEnded(terms.status)) return 'unpriced'
  return countable ? 'counted' : 'late'
}
