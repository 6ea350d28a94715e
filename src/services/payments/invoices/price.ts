import { isCurrency, parseMoney } from '../../../core/currencies.ts'
import { invalidField } from '../../../core/errors.ts'
import { parseUnits } from '../../../core/money.ts'
import type { Environment } from '../../kernel/context.ts'

/** `currency` is an ISO 4217 code, or an asset's symbol as the configuration spells it. */
export type Price = { currency: string; amountMinorUnits: bigint }

type Configured = Pick<Environment, 'chains'>

/**
 * Checks a request's amount and currency. Zero is a price too, and an invoice for it is paid at
 * once, so a caller that lets a buyer name the amount must refuse it.
 *
 * @param field The amount's name in a refusal.
 * @example readPrice(context, '0.05', 'eth') // { currency: 'ETH', amountMinorUnits: 5n * 10n ** 16n }
 */
export function readPrice(
  environment: Configured,
  amount: string,
  code: string,
  field = 'amount',
): Price {
  const currency = readCurrency(environment, code)
  if (!isCurrency(currency)) refuseIfInexact(environment, amount, currency, field)
  return { currency, amountMinorUnits: parseMoney(amount, currency, field) }
}

/** An ISO code wins over an asset of the same name. Letter case counts only between two assets. */
function readCurrency({ chains }: Configured, code: string): string {
  const upper = code.toUpperCase()
  if (isCurrency(upper)) return upper
  const assets = [...chains.values()].flatMap(({ assets }) => assets)
  const symbols = [
    ...new Set(assets.filter(({ isRetired }) => !isRetired).map(({ symbol }) => symbol)),
  ].filter((symbol) => !isCurrency(symbol.toUpperCase()))
  if (symbols.includes(code)) return code
  const [symbol, another] = symbols.filter((one) => one.toUpperCase() === upper)
  if (symbol && !another) return symbol
  const choices = symbols.length > 0 ? `, or one of these assets: ${symbols.join(', ')}` : ''
  throw invalidField('currency', `must be an ISO 4217 code such as "USD"${choices}`)
}

/** Every chain that has the asset is asked for the same amount, so the fewest decimals decide. */
function refuseIfInexact(
  { chains }: Configured,
  amount: string,
  currency: string,
  field: string,
): void {
  const [coarsest] = [...chains.values()]
    .flatMap(({ id, assets }) => assets.map((asset) => ({ ...asset, chain: id })))
    .filter(({ symbol, isRetired }) => symbol === currency && !isRetired)
    .sort((a, b) => a.decimals - b.decimals)
  if (!coarsest || parseUnits(amount, coarsest.decimals) !== undefined) return
  const { decimals, chain } = coarsest
  throw invalidField(field, `has more decimal places than ${currency}'s ${decimals} on ${chain}`)
}
