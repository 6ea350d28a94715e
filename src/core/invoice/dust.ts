import type { Asset } from '../chain.ts'
import { type Rates, rateBetween } from '../rates.ts'
import { Ratio } from '../ratio.ts'
import type { Terms } from './cashflows.ts'
import { minorUnitOf } from './surplus.ts'
import { totalOf } from './treatments.ts'

const DUST_USD = Ratio.parse('0.01')
/** This is under a cent of any coin that costs under a million dollars. Too much would forgive real money. */
const UNRATED_DUST = Ratio.parse('0.00000001')
const LARGEST_SHARE = Ratio.parse('0.01')

/** With no rate to the dollar, the currency's smallest unit stands in for a cent. */
export function currencyDustLimit(rates: Rates, currency: string): Ratio {
  const dollar = rateBetween(rates, 'USD', currency)
  return dollar?.times(DUST_USD) ?? minorUnitOf(currency)
}

/**
 * A cent's worth of the asset that a price is in, at par if it has a peg. Such a price can itself be
 * less than a cent, so dust is never more than a hundredth of it.
 */
export function assetDustLimit(
  rates: Rates,
  asset: Asset | undefined,
  price: Pick<Terms, 'currency' | 'amountMinorUnits'>,
): Ratio {
  const dollar = asset && rateBetween(rates, 'USD', asset.peg ?? asset.rateSymbol)
  const cent = dollar?.times(DUST_USD) ?? UNRATED_DUST
  const share = totalOf(price).times(LARGEST_SHARE)
  return share.isPositive() ? cent.min(share) : cent
}
