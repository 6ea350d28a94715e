import { cardObstacle } from '../../../core/card/amounts.ts'
import { isCurrency } from '../../../core/currencies.ts'
import { larger } from '../../../core/money.ts'
import { askingPrice, type Rates } from '../../../core/rates.ts'
import { lastCurrency } from '../../../db/queries/dashboard-selling.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { RateService } from '../../../gateways/rates/rate-service.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import { withTimeoutOr } from '../../kernel/timeout.ts'
import { waysToPay } from '../../payments/invoices/ways-to-pay.ts'
import type { AppContext } from '../../rails/all.ts'
import { takesCards } from '../../rails/stripe/account.ts'
import { PATIENCE_MS } from './evm/readings.ts'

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

/** Why a buyer who used a link now would be turned away, if that is so and is known in time. */
export async function whyUnpayable(
  context: AppContext,
  linkId: string,
): Promise<string | undefined> {
  const link = await findRow(context.db, 'paymentLinks', linkId)
  if (!link?.isActive) return undefined
  const { merchantId, currency } = link
  const { treasury } = await loadMerchant(context.db, merchantId)
  const amountMinorUnits =
    link.amountMinorUnits ?? larger(link.minAmountMinorUnits ?? 0n, ORDINARY_MINOR_UNITS)
  const ways = waysToPay(context, { merchantId, treasury, currency, amountMinorUnits })
  return (await withTimeoutOr(ways, PATIENCE_MS, undefined))?.unpayable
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
