import { type Address, assetKey } from '../chain.ts'
import { Ratio } from '../ratio.ts'
import { MINUTE_MS } from '../time.ts'

/** Any longer, and a customer could wait to see which way the market goes. */
export const LONGEST_QUOTE_MS = 30 * MINUTE_MS
/** How long a payment may take from the page to a block. */
const GRACE_MS = 5 * MINUTE_MS
/** The newest are kept for a payment that a reorg or a rescan brings, and ten days' for an outage. */
const KEPT_QUOTES = { least: 24, most: 500 }
/** Quotes are stored as JSON, which has no infinity. */
const NEVER = Number.MAX_SAFE_INTEGER

/** An asset that an invoice can be paid in. */
export type Offer = {
  chain: string
  chainId: number
  asset: string
  tokenAddress: Address | null
  decimals: number
}

/** Prices in the invoice's currency, by asset key, that hold for blocks stamped up to `endsAt`. */
export type Quote = { endsAt: number; prices: Record<string, string> }

type Quoted = { offers: readonly Offer[]; quotes: readonly Quote[] }

export function newQuote(prices: Quote['prices'], nowMs: number, windowMs: number): Quote {
  return { endsAt: nowMs + Math.min(windowMs, LONGEST_QUOTE_MS), prices }
}

/** For a price in an asset, which no market can change. */
export function lastingQuote(prices: Quote['prices']): Quote {
  return { endsAt: NEVER, prices }
}

export function canEnd({ endsAt }: Quote): boolean {
  return endsAt !== NEVER
}

export function findOffer(
  invoice: Quoted,
  chain: string,
  token: Address | null,
): Offer | undefined {
  return invoice.offers.find((offer) => offer.chain === chain && offer.tokenAddress === token)
}

/** The price promised for an offer at some moment, unless every quote had ended by then. */
export function quotedPrice({ quotes }: Quoted, offer: Offer, atMs: number): Ratio | undefined {
  return priceIn(
    quotes.find(({ endsAt }) => atMs <= endsAt),
    offer,
  )
}

export type Arrival = {
  offer: Offer
  amountBaseUnits: bigint
  atMs: number
  /** If its time is not known, it came between this and `atMs`. */
  notBeforeMs?: number
  /** What the invoice still wanted, in its currency. */
  due: Ratio
  marketPrice: Ratio | undefined
}

/**
 * The price at which a payment goes towards the total: the quote that held, or else the market. A
 * payment that was sent as a quote ended, and is for all that it asked, still gets that quote. So
 * does one that is for exactly what a later quote asks.
 */
export function priceOnArrival(
  invoice: Quoted & { dustLimit: Ratio },
  { offer, amountBaseUnits, atMs, notBeforeMs = atMs, due, marketPrice }: Arrival,
): Ratio | undefined {
  const current = quotedPrice(invoice, offer, atMs) ?? marketPrice
  const overAt = (price: Ratio): Ratio =>
    Ratio.fromUnits(amountBaseUnits, offer.decimals).times(price).minus(due)
  const completesAt = (price: Ratio): boolean =>
    Ratio.ZERO.minus(overAt(price)).isBelow(invoice.dustLimit)

  const completing = (quotes: Quote[]): Ratio[] =>
    quotes
      .flatMap((quote) => priceIn(quote, offer) ?? [])
      .filter((price) => due.isPositive() && completesAt(price))
  const isExact = (price: Ratio): boolean => overAt(price).isBelow(invoice.dustLimit)

  const lately = completing(
    invoice.quotes.filter(
      ({ endsAt }) => endsAt < atMs && Math.min(notBeforeMs, atMs) <= endsAt + GRACE_MS,
    ),
  )
  // A server whose clock is ahead of the chain's shows a quote before its time.
  const ahead = completing(invoice.quotes.filter(({ endsAt }) => atMs <= endsAt))
  const exact = lately.findLast(isExact) ?? ahead.find(isExact)
  return exact ?? (current && completesAt(current) ? current : (lately.at(-1) ?? current))
}

/**
 * Keeps the first quote, and every one that a payment in a block after `readUpToMs` may yet need.
 * While prices stand still, one quote does for all that time.
 */
export function addQuote(quotes: readonly Quote[], quote: Quote, readUpToMs: number): Quote[] {
  const isSame = JSON.stringify(quotes.at(-1)?.prices) === JSON.stringify(quote.prices)
  const [first = quote, ...later] = [...(isSame ? quotes.slice(0, -1) : quotes), quote]
  const unread = later.filter(({ endsAt }) => endsAt + GRACE_MS >= readUpToMs).length
  return [first, ...later.slice(-Math.min(KEPT_QUOTES.least + unread, KEPT_QUOTES.most))]
}

function priceIn(quote: Quote | undefined, offer: Offer): Ratio | undefined {
  const price = quote?.prices[assetKey(offer.chain, offer.tokenAddress)]
  return price === undefined ? undefined : Ratio.parse(price)
}
