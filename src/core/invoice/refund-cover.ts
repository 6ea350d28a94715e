import { currencyPlaces } from '../currencies.ts'
import { baseUnitsWorth, larger, smaller, worth } from '../money.ts'
import { Ratio } from '../ratio.ts'
import { type Cashflows, hasGone, isSameAsset, type Payout, total } from './cashflows.ts'
import { assetOf, countedWorth, type Lot, marketWorth, split } from './funds.ts'
import { hasEnded } from './machine.ts'
import { type Position, position } from './position.ts'
import { dustOf } from './surplus.ts'
import { neededOf } from './treatments.ts'

/** What a payout is drawn from. */
export type Draw = Pick<Payout, 'chain' | 'tokenAddress' | 'scope' | 'transferId'>

/** The most that a position lets leave, in base units. No money leaves without this saying so. */
export function freeBaseUnits({ terms }: Cashflows, money: Position, draw: Draw): bigint {
  const { funds, priceLeft, deficit } = money
  if (draw.scope === 'uncounted') {
    const uncounted = funds.lots.filter(({ quote }) => !quote)
    const lot = uncounted.find(({ payment }) => payment.id === draw.transferId)
    if (!lot || !deficit.isPositive()) return lot?.baseUnits ?? 0n
    const all = Ratio.sum(uncounted.map((other) => marketWorth(other, other.baseUnits)))
    return upTo([lot], all.minus(deficit), lot.payment.marketPrice ?? lot.payment.price)
  }
  // The price of a sale that is still being paid is not the merchant's to return.
  const isPriceFree = draw.scope !== 'excess' && (terms.status === 'paid' || hasEnded(terms.status))
  const lots = countedIn(money, draw)
  if (isPriceFree) return upTo(lots, countedWorth(funds), lots[0]?.quote)
  return split(funds, priceLeft)
    .filter(({ lot }) => isSameAsset(lot.payment, draw))
    .reduce((sum, { excessBaseUnits }) => sum + excessBaseUnits, 0n)
}

export function countedIn({ funds }: Position, asset: Pick<Draw, 'chain' | 'tokenAddress'>): Lot[] {
  return funds.lots.filter(({ payment, quote }) => quote && isSameAsset(payment, asset))
}

/** The base units in some lots of one asset, as far as they are worth no more than `value`. */
export function upTo(lots: readonly Lot[], value: Ratio, price?: Ratio | null): bigint {
  if (!lots[0] || !price || !value.isPositive()) return 0n
  return smaller(baseUnitsIn(lots), baseUnitsWorth(value, lots[0].payment.decimals, price))
}

/**
 * How much of the price a payout returns, if it follows those given. One that leaves enough to pay
 * the invoice has returned excess first, whatever it was opened for. Any other returns the price
 * first, so that an excess stays owed.
 */
export function priceReturnedBy(all: Cashflows, payout: Payout, before: readonly Payout[]): Ratio {
  const { terms, payments } = all
  const isOpen = terms.status !== 'paid' && !hasEnded(terms.status)
  if (isOpen || payout.scope === 'uncounted' || payout.scope === 'excess') return Ratio.ZERO
  const isAtStripe = payout.isExternal || (payout.method === 'card' && payout.status === 'sending')
  const cashflows = isAtStripe ? withRoomFor(all, [...before, payout]) : all
  const money = position(cashflows, { payouts: before })
  if (payout.priceReturned.isPositive()) return payout.priceReturned.min(money.priceLeft)

  const lots = countedIn(money, payout)
  // Stripe's dashboard can refund money that was credited already, and that returns no price.
  const most = payout.isExternal ? baseUnitsIn(lots) : payout.amountBaseUnits
  const price = lots[0]?.quote ?? payout.price ?? Ratio.ZERO
  const value = worth(smaller(payout.amountBaseUnits, most), payout.decimals, price)
  // An admin who has kept an excess means the price by a refund. Stripe's dashboard knows no better.
  const spokenFor = money.priceLeft.plus(
    payout.isExternal ? Ratio.ZERO : keptWorth(cashflows, money),
  )
  const hasExcess = countedWorth(money.funds).minus(spokenFor).isAtLeast(dustOf(terms))
  if (!hasExcess || payout.scope === 'price') return value.min(money.priceLeft)

  const after = position(cashflows, { payouts: [...before, payout] })
  const short = spokenFor.minus(countedWorth(after.funds)).min(value)
  if (short.isBelow(terms.dustLimit)) return Ratio.ZERO
  const tolerated = money.total.minus(neededOf(terms, payments))
  return (tolerated.isAtLeast(short) ? short : value).min(money.priceLeft)
}

/** Stripe has taken these refunds, so their money was there, whatever is in dispute now. */
function withRoomFor(cashflows: Cashflows, payouts: readonly Payout[]): Cashflows {
  const charged = total(cashflows.payments.filter(({ method }) => method === 'card'))
  const left = larger(charged - total(payouts.filter(({ method }) => method === 'card')), 0n)
  return {
    ...cashflows,
    disputedMinorUnits: smaller(cashflows.disputedMinorUnits, left),
    inquiredMinorUnits: 0n,
  }
}

function baseUnitsIn(lots: readonly Lot[]): bigint {
  return lots.reduce((sum, { baseUnits }) => sum + baseUnits, 0n)
}

function keptWorth({ kept }: Cashflows, { funds }: Position): Ratio {
  const quotes = new Map(funds.lots.map((lot) => [lot.payment.id, lot]))
  return Ratio.sum(
    kept.map(({ transferId, amountBaseUnits }) => {
      const lot = quotes.get(transferId)
      if (!lot?.quote) return Ratio.ZERO
      return worth(smaller(amountBaseUnits, lot.baseUnits), lot.payment.decimals, lot.quote)
    }),
  )
}

/** The same for a payout whose money is going now. Refunds opened for an excess keep their claim. */
export function priceReturnedNow(cashflows: Cashflows, payout: Payout): Ratio {
  const claims = cashflows.refunds.filter(
    (other) =>
      other.id !== payout.id &&
      (hasGone(other) ||
        (!payout.isExternal && other.scope === 'excess' && other.status !== 'canceled')),
  )
  return priceReturnedBy(cashflows, payout, claims)
}

/** Every refund that has gone or is promised, each with the price that it returns if all are made. */
export function promisedPayouts(cashflows: Cashflows): Payout[] {
  const payouts = cashflows.refunds.filter(hasGone)
  const open = cashflows.refunds.filter(
    (refund) => !hasGone(refund) && refund.status !== 'canceled',
  )
  for (const payout of open) {
    payouts.push({ ...payout, priceReturned: priceReturnedBy(cashflows, payout, payouts) })
  }
  return payouts
}

/** The money may be on its way, whatever is decided here. */
export function isCommitted({ status, isHeld }: Payout): boolean {
  return status === 'sending' || status === 'completed' || isHeld
}

/** What each refund of a top-up takes from the balance, by id: the price that it returns. */
export function withdrawalsOf(cashflows: Cashflows): Map<string, bigint> {
  const withdrawals = new Map<string, bigint>()
  if (cashflows.fundedMinorUnits === 0n) return withdrawals
  const places = currencyPlaces(cashflows.terms.currency)
  let left = cashflows.fundedMinorUnits
  for (const { id, method, priceReturned } of promisedPayouts(cashflows)) {
    const amount = smaller(priceReturned.roundUnits(places), larger(left, 0n))
    withdrawals.set(id, amount)
    if (method !== 'balance') left -= amount
  }
  return withdrawals
}

/** One entry for each asset that paid towards the invoice. */
export function countedAssets({ funds }: Position): Lot[] {
  const counted = funds.lots.filter(({ quote }) => quote)
  return [...new Map(counted.map((lot) => [assetOf(lot.payment), lot])).values()]
}
