import { cardObstacle } from '../../../core/card/amounts.ts'
import { isCurrency } from '../../../core/currencies.ts'
import { askingPrice, type Rates } from '../../../core/rates.ts'
import { lastCurrency } from '../../../db/queries/dashboard-selling.ts'
import type { RateService } from '../../../gateways/rates/rate-service.ts'
import { withTimeoutOr } from '../../kernel/timeout.ts'
import type { AppContext } from '../../rails/all.ts'
import { takesCards } from '../../rails/stripe/account.ts'

const RATES_PATIENCE_MS = 300
/** Within a card's limits in every currency, so that only the currency can be an obstacle. */
const ORDINARY_MINOR_UNITS = 10_000n
const CURRENCIES = Intl.supportedValuesOf('currency').filter(isCurrency)

/** What a merchant's forms for selling may offer. */
export type SellingChoices = {
  /** The currencies in alphabetical order, and then the assets. Empty if there are no `methods`. */
  currencies: string[]
  usualCurrency: string
  methods: ('crypto' | 'card')[]
}

export async function sellingChoices(
  context: AppContext,
  merchantId: string,
): Promise<SellingChoices> {
  const [rates, hasCards, last] = await Promise.all([
    recentRates(context.rates),
    takesCards(context.db, merchantId),
    lastCurrency(context.db, merchantId),
  ])
  const assets = [...context.chains.values()]
    .flatMap((chain) => chain.assets)
    .filter(({ isRetired }) => !isRetired)
  const methods: SellingChoices['methods'] = []
  if (assets.length > 0) methods.push('crypto')
  if (hasCards) methods.push('card')

  const isOffered = (code: string): boolean =>
    // A rate that is missing for a moment must not change the currency that a form starts with.
    (code === last && methods.length > 0) ||
    (hasCards && !cardObstacle(ORDINARY_MINOR_UNITS, code)) ||
    assets.some((asset) => typeof askingPrice(rates, asset, code) !== 'string')
  const symbols = assets.map(({ symbol }) => symbol)
  const currencies = [...new Set([...CURRENCIES.filter(isOffered), ...symbols])]
  const usual = [last, 'USD'].find((code) => code && currencies.includes(code))
  return { currencies, usualCurrency: usual ?? currencies[0] ?? 'USD', methods }
}

const lastRates = new WeakMap<RateService, Rates>()

/** A form needs to know only which rates exist, so the last ones serve while a provider is slow. */
function recentRates(service: RateService): Promise<Rates> {
  const last = lastRates.get(service)
  const current = service.current().then((rates) => {
    lastRates.set(service, rates)
    return rates
  })
  return last ? withTimeoutOr(current, RATES_PATIENCE_MS, last) : current
}
