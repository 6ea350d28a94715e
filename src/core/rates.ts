import type { Asset } from './chain.ts'
import { Ratio } from './ratio.ts'

/** What is known about exchange rates at one moment. */
export type Rates = {
  /** `"ETH/USD"` maps to the number of USD that one ETH buys. */
  pairs: ReadonlyMap<string, Ratio>
  /** By symbol: why it has no rate, or, for a pegged asset, why its peg is not trusted. */
  doubts: ReadonlyMap<string, string>
}

export const NO_RATES: Rates = { pairs: new Map(), doubts: new Map() }

/** The rate between two symbols: as listed, inverted, or through the US dollar. */
export function rateBetween({ pairs }: Rates, base: string, quote: string): Ratio | undefined {
  const direct = listedRate(pairs, base, quote)
  if (direct) return direct
  const baseInUsd = listedRate(pairs, base, 'USD')
  const quoteInUsd = listedRate(pairs, quote, 'USD')
  return baseInUsd && quoteInUsd && baseInUsd.dividedBy(quoteInUsd)
}

/** What one whole unit is worth. A pegged asset counts at par for as long as its peg is trusted. */
export function priceOf(rates: Rates, asset: Asset, currency: string): Ratio | undefined {
  return rateBetween(rates, valuedAs(rates, asset), currency)
}

/** The symbol whose rates are the asset's. */
export function valuedAs({ doubts }: Rates, { rateSymbol, peg }: Asset): string {
  return (!doubts.has(rateSymbol) && peg) || rateSymbol
}

/** The price at which to ask for an asset, or the reason not to ask for it. */
export function askingPrice(rates: Rates, asset: Asset, currency: string): Ratio | string {
  const lostPeg = asset.peg && rates.doubts.get(asset.rateSymbol)
  if (lostPeg) return lostPeg
  const price = priceOf(rates, asset, currency)
  if (price) return price
  const base = asset.peg ?? asset.rateSymbol
  const cause = rates.doubts.get(base) ?? rates.doubts.get(currency)
  return `there is no ${base}/${currency} rate${cause ? ` (${cause})` : ''}`
}

function listedRate(pairs: Rates['pairs'], base: string, quote: string): Ratio | undefined {
  if (base === quote) return Ratio.ONE
  const inverse = pairs.get(`${quote}/${base}`)
  return pairs.get(`${base}/${quote}`) ?? (inverse && Ratio.ONE.dividedBy(inverse))
}
