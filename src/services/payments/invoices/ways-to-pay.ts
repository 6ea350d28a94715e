import { cardObstacle } from '../../../core/card/amounts.ts'
import { type Address, assetKey, assetNamed } from '../../../core/chain.ts'
import { isCurrency } from '../../../core/currencies.ts'
import { assetDustLimit, currencyDustLimit } from '../../../core/invoice/dust.ts'
import type { Offer, Quote } from '../../../core/invoice/quotes.ts'
import { askingPrice, NO_RATES } from '../../../core/rates.ts'
import { Ratio } from '../../../core/ratio.ts'
import { storeAssets } from '../../../db/queries/stored-assets.ts'
import type { Context } from '../../kernel/context.ts'
import type { Availability } from '../../kernel/rails.ts'
import { withTimeoutOr } from '../../kernel/timeout.ts'
import type { Price } from './price.ts'

/** A price in an asset needs a rate only to tell dust, which is not worth a longer wait. */
const DUST_RATE_WAIT_MS = 500

export type WaysToPay = {
  offers: Offer[]
  prices: Quote['prices']
  acceptsCard: boolean
  dustLimit: Ratio
  /** Why nothing but a balance could pay it, if that is so. */
  unpayable?: string
  /** No chain or rate that comes back would give it another way to pay. */
  isCardOnly: boolean
}

type Sale = Price & {
  merchantId: string
  treasury: Address
  methods?: ('crypto' | 'card')[] | null
}

/** What a new invoice can be paid with now. It may use the network. */
export async function waysToPay(context: Context, sale: Sale): Promise<WaysToPay> {
  if (sale.amountMinorUnits === 0n) {
    const dustLimit = isCurrency(sale.currency)
      ? currencyDustLimit(NO_RATES, sale.currency)
      : assetDustLimit(NO_RATES, assetNamed(context.chains, sale.currency), sale)
    return { offers: [], prices: {}, acceptsCard: false, dustLimit, isCardOnly: false }
  }
  return isCurrency(sale.currency) ? waysInCurrency(context, sale) : waysInAsset(context, sale)
}

async function waysInCurrency(context: Context, sale: Sale): Promise<WaysToPay> {
  const { merchantId, treasury, methods, currency, amountMinorUnits } = sale
  const wantsCrypto = methods?.includes('crypto') ?? true
  const [verdicts, rates] = wantsCrypto
    ? await Promise.all([context.rails.availableAssets(treasury), context.rates.current()])
    : [[], NO_RATES]
  const wantsCard = methods?.includes('card') ?? true
  const takesCards =
    wantsCard && (await context.rails.publishableKey(context.db, merchantId)) !== undefined
  const noCard = takesCards ? cardObstacle(amountMinorUnits, currency) : 'cards are not set up'
  const priceFor: PriceFor = ({ asset }) => askingPrice(rates, asset, currency)
  const { chosen, obstacles } = chooseAssets(verdicts, priceFor, !noCard)
  await storeAssets(context.db, chosen)
  // A merchant who has never set cards up need not be told so.
  const causes = [
    ...(wantsCrypto ? obstacles : []),
    ...(wantsCard && (takesCards || methods) ? [noCard] : []),
  ]
  return {
    ...offersOf(chosen),
    acceptsCard: !noCard,
    dustLimit: currencyDustLimit(rates, currency),
    unpayable: noCard && chosen.length === 0 ? causes.join('; ') : undefined,
    isCardOnly: !wantsCrypto || (takesCards && verdicts.length === 0),
  }
}

/** The asset alone is asked for, and one of it is worth one, whatever the market says. */
async function waysInAsset(context: Context, sale: Sale): Promise<WaysToPay> {
  const unit = assetNamed(context.chains, sale.currency)
  const [verdicts, rates] = await Promise.all([
    context.rails.availableAssets(sale.treasury),
    unit?.peg === 'USD'
      ? NO_RATES
      : withTimeoutOr(context.rates.current(), DUST_RATE_WAIT_MS, NO_RATES),
  ])
  const own = verdicts.filter(({ asset }) => asset.symbol === sale.currency)
  const { chosen, obstacles } = chooseAssets(own, () => Ratio.ONE, false)
  await storeAssets(context.db, chosen)
  return {
    ...offersOf(chosen),
    acceptsCard: false,
    dustLimit: assetDustLimit(rates, unit, sale),
    unpayable: chosen.length === 0 ? obstacles.join('; ') : undefined,
    isCardOnly: false,
  }
}

type Priced = Availability & { price: Ratio }

/** Gives the price at which to ask for an asset, or the reason not to. */
type PriceFor = (verdict: Availability) => Ratio | string

/** A chain that is down is offered only if there is no other way to pay. */
function chooseAssets(
  verdicts: readonly Availability[],
  priceFor: PriceFor,
  acceptsCard: boolean,
): { chosen: Priced[]; obstacles: string[] } {
  const payable: Priced[] = []
  const obstacles = new Set<string>()
  for (const verdict of verdicts) {
    const price = verdict.obstacle ?? priceFor(verdict)
    if (typeof price === 'string') obstacles.add(`on ${verdict.chain.id}, ${price}`)
    else payable.push({ ...verdict, price })
  }
  const up = payable.filter(({ isDown }) => !isDown)
  return {
    chosen: acceptsCard || up.length > 0 ? up : payable,
    obstacles: verdicts.length > 0 ? [...obstacles] : ['no chain is configured'],
  }
}

function offersOf(chosen: readonly Priced[]): Pick<WaysToPay, 'offers' | 'prices'> {
  const offers: Offer[] = []
  const prices: Quote['prices'] = {}
  for (const { chain, asset, price } of chosen) {
    const { symbol, address: tokenAddress, decimals } = asset
    offers.push({ chain: chain.id, chainId: chain.chainId, asset: symbol, tokenAddress, decimals })
    prices[assetKey(chain.id, tokenAddress)] = price.toString()
  }
  return { offers, prices }
}
