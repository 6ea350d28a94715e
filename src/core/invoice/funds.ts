import { assetKey } from '../chain.ts'
import { groupBy } from '../group-by.ts'
import { baseUnitsWorth, smaller, worth } from '../money.ts'
import { Ratio } from '../ratio.ts'
import type { Money, Payment } from './cashflows.ts'

/** A payment, and how much of it is in hand. */
export type Lot = {
  payment: Payment
  baseUnits: bigint
  /** The price at which it pays towards the total. Null unless it is counted. */
  quote: Ratio | null
}

/** What an invoice has in hand. */
export type Funds = {
  lots: readonly Lot[]
  /** The worth of what has left in an asset, beyond all that came in it. */
  overdraft: Ratio
}

/** Money that has left, taken from one transfer first if it names one. */
export type Debit = Money & {
  transferId: string | null
  isOfUncounted?: boolean
  isOfPrice?: boolean
}

export function assetOf({ chain, tokenAddress }: Pick<Money, 'chain' | 'tokenAddress'>): string {
  return assetKey(chain, tokenAddress)
}

/**
 * Takes money out. What its own transfer cannot give comes from the others in that asset, so it stays
 * taken when a reorg brings the same money back as other transfers. The oldest paid the price, and the
 * newest are the excess.
 *
 * @param unpricedWorth What an overdraft counts for if its money never had a price.
 */
export function deduct(funds: Funds, debits: readonly Debit[], unpricedWorth: Ratio): Funds {
  if (debits.length === 0) return funds
  const lots = funds.lots.map((lot) => ({ ...lot }))
  const byId = new Map(lots.map((lot) => [lot.payment.id, lot]))
  const byAsset = groupBy(lots, ({ payment }) => assetOf(payment))
  let { overdraft } = funds

  const rests = debits.map((debit) => {
    const own = byId.get(debit.transferId ?? '')
    return { debit, rest: take(own ? [own] : [], debit.amountBaseUnits) }
  })
  for (const { debit, rest } of rests.filter(({ rest }) => rest > 0n)) {
    const inAsset: Lot[] = byAsset.get(assetOf(debit)) ?? []
    const others = debit.isOfPrice ? inAsset : inAsset.toReversed()
    const isAlike = ({ quote }: Lot): boolean => !quote === !!debit.isOfUncounted
    const uncovered = take(others, take(others.filter(isAlike), rest))
    if (uncovered === 0n) continue
    const { price, decimals } = debit
    overdraft = overdraft.plus(price ? worth(uncovered, decimals, price) : unpricedWorth)
  }
  return { lots, overdraft }
}

/** Gives what the lots could not. */
function take(lots: readonly Lot[], baseUnits: bigint): bigint {
  let rest = baseUnits
  for (const lot of lots) {
    const taken = smaller(rest, lot.baseUnits)
    lot.baseUnits -= taken
    rest -= taken
  }
  return rest
}

/** The counted money at its quotes, less any overdraft. */
export function countedWorth({ lots, overdraft }: Funds): Ratio {
  return Ratio.sum(lots.map(quotedWorth)).minus(overdraft)
}

export function quotedWorth({ payment, baseUnits, quote }: Lot): Ratio {
  return quote ? worth(baseUnits, payment.decimals, quote) : Ratio.ZERO
}

/** Base units at the market price, or at the quote while the market's is not known. */
export function marketWorth({ payment, quote }: Lot, baseUnits: bigint): Ratio {
  const price = payment.marketPrice ?? quote ?? payment.price
  return price ? worth(baseUnits, payment.decimals, price) : Ratio.ZERO
}

/** A counted lot, divided into what pays the price and what goes past it. */
export type Share = { lot: Lot; towardsPrice: Ratio; excessBaseUnits: bigint }

export function split({ lots, overdraft }: Funds, price: Ratio): Share[] {
  let missing = price.plus(overdraft)
  const shares: Share[] = []
  for (const lot of lots) {
    if (!lot.quote) continue
    const value = quotedWorth(lot)
    const towardsPrice = value.min(missing)
    missing = missing.minus(towardsPrice)
    const over = value.minus(towardsPrice)
    const excessBaseUnits = baseUnitsWorth(over, lot.payment.decimals, lot.quote)
    shares.push({ lot, towardsPrice, excessBaseUnits })
  }
  return shares
}

/**
 * Gives each asset one quote, the average at which it pays the price. A refund is then worth the
 * same whichever of that asset's transfers it comes out of.
 */
export function averageQuotes(funds: Funds, price: Ratio): Map<string, Ratio> {
  const lots = funds.lots.flatMap(byPrice)
  const quotes = new Map<string, Ratio>()
  for (const { payment, quote } of lots) if (quote) quotes.set(assetOf(payment), quote)
  const isOneLotEach = quotes.size === lots.length
  if (isOneLotEach) return quotes

  const all = split({ ...funds, lots }, price)
  for (const [asset, shares] of groupBy(all, ({ lot }) => assetOf(lot.payment))) {
    const value = Ratio.sum(shares.map(({ towardsPrice }) => towardsPrice))
    const units = Ratio.sum(
      shares.map(({ lot, towardsPrice }) => towardsPrice.dividedBy(lot.quote ?? Ratio.ONE)),
    )
    quotes.set(
      asset,
      units.isPositive() ? value.dividedBy(units) : (shares[0].lot.quote ?? Ratio.ONE),
    )
  }
  return quotes
}

/** What was not due on arrival has no quote, even if it comes to be needed later. */
function byPrice(lot: Lot): Lot[] {
  const { quotedBaseUnits, marketPrice } = lot.payment
  if (!lot.quote || !marketPrice || quotedBaseUnits === null) return [lot]
  if (quotedBaseUnits === 0n) return [{ ...lot, quote: marketPrice }]
  if (lot.baseUnits <= quotedBaseUnits) return [lot]
  const rest = { ...lot, baseUnits: lot.baseUnits - quotedBaseUnits, quote: marketPrice }
  return [{ ...lot, baseUnits: quotedBaseUnits }, rest]
}
