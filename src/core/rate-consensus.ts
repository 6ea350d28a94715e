import type { Asset } from './chain.ts'
import { type Rates, rateBetween } from './rates.ts'
import { Ratio } from './ratio.ts'

/** A daily rate trails the market, so it can expose only a gross error. */
const MAX_DAILY_GAP_BPS = 1_000
const SHOWN_DIGITS = 6

/** What one source says that a symbol is worth in US dollars. */
export type PriceReport = { source: string; usd: Ratio; isDaily: boolean }

export type RatePolicy = {
  fixed: Rates['pairs']
  assets: readonly Asset[]
  maxSpreadBps: number
  maxDepegBps: number
}

type Opinions = ReadonlyMap<string, readonly PriceReport[]>

/** The rates that follow from the fixed pairs and from the fresh prices of each symbol. */
export function agreeRates(reports: Opinions, policy: RatePolicy): Rates {
  const pairs = new Map(policy.fixed)
  const doubts = new Map<string, string>()
  for (const [symbol, heard] of reports) {
    if (policy.fixed.has(`${symbol}/USD`) || policy.fixed.has(`USD/${symbol}`)) continue
    const price = agreePrice(heard, policy.maxSpreadBps)
    if (price) pairs.set(`${symbol}/USD`, price)
    else doubts.set(symbol, describeDispute(symbol, heard))
  }

  // Any doubt takes a pegged asset off par, so the only one it may keep is about its peg.
  const pegged = policy.assets.filter(({ peg }) => peg)
  for (const { rateSymbol } of pegged) doubts.delete(rateSymbol)
  for (const asset of pegged) {
    const heard = reports.get(asset.rateSymbol) ?? []
    const doubt = pegDoubt({ pairs, doubts }, asset, heard, policy.maxDepegBps)
    if (doubt) doubts.set(asset.rateSymbol, doubt)
  }
  return { pairs, doubts }
}

function agreePrice(heard: readonly PriceReport[], maxSpreadBps: number): Ratio | undefined {
  const live = heard.filter(({ isDaily }) => !isDaily).map(({ usd }) => usd)
  const daily = heard.filter(({ isDaily }) => isDaily).map(({ usd }) => usd)
  const price = majorityPrice(live.length > 0 ? live : daily, maxSpreadBps)
  return price && daily.some((usd) => isOff(price, usd, MAX_DAILY_GAP_BPS)) ? undefined : price
}

/** The median of the prices that belong to some majority which agrees within the spread. */
function majorityPrice(prices: readonly Ratio[], maxSpreadBps: number): Ratio | undefined {
  const sorted = prices.toSorted((a, b) => (a.isBelow(b) ? -1 : 1))
  const majorities = sorted
    .map((lowest, index) => sorted.slice(index).filter((p) => !isOff(p, lowest, maxSpreadBps)))
    .filter((group) => group.length * 2 > sorted.length)
  const agreed = sorted.filter((price) => majorities.some((group) => group.includes(price)))
  const lower = agreed[Math.ceil(agreed.length / 2) - 1]
  const upper = agreed[Math.floor(agreed.length / 2)]
  return lower && upper && lower.plus(upper).dividedBy(Ratio.of(2n))
}

function pegDoubt(
  rates: Rates,
  { rateSymbol, peg }: Asset,
  heard: readonly PriceReport[],
  maxDepegBps: number,
): string | undefined {
  if (!peg) return undefined
  const market = rateBetween(rates, rateSymbol, peg)
  if (market) {
    if (!isOff(market, Ratio.ONE, maxDepegBps)) return undefined
    return `${rateSymbol} is off its peg, at ${show(market)} ${peg}`
  }
  const parInUsd = rateBetween(rates, peg, 'USD')
  if (!parInUsd || !heard.some(({ usd }) => isOff(usd, parInUsd, maxDepegBps))) return undefined
  return `${rateSymbol} may be off its peg: ${describeDispute(rateSymbol, heard)}`
}

function isOff(price: Ratio, reference: Ratio, limitBps: number): boolean {
  const gap = price.minus(reference).max(reference.minus(price))
  return reference.times(Ratio.fromUnits(BigInt(limitBps), 4)).isBelow(gap)
}

function describeDispute(symbol: string, heard: readonly PriceReport[]): string {
  if (heard.length === 0) return `no source has a fresh price for ${symbol}`
  const claims = heard.map(({ source, usd }) => `${source} says ${show(usd)}`)
  return `sources disagree on ${symbol}/USD: ${claims.join(', ')}`
}

function show(price: Ratio): number {
  return Number((Number(price.floorUnits(18)) / 1e18).toPrecision(SHOWN_DIGITS))
}
