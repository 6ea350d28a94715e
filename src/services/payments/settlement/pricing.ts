import { type Address, type Asset, assetKey, assetNamed } from '../../../core/chain.ts'
import { isCurrency } from '../../../core/currencies.ts'
import { isSameAsset, total, worthOfAll } from '../../../core/invoice/cashflows.ts'
import { canExpire } from '../../../core/invoice/machine.ts'
import {
  addQuote,
  findOffer,
  newQuote,
  priceOnArrival,
  type Quote,
  quotedPrice,
} from '../../../core/invoice/quotes.ts'
import type { Again, JobPayloads } from '../../../core/jobs.ts'
import { methodOf } from '../../../core/method.ts'
import { amountToAsk } from '../../../core/money.ts'
import { askingPrice, priceOf, type Rates, valuedAs } from '../../../core/rates.ts'
import { Ratio } from '../../../core/ratio.ts'
import { HOUR_MS, MINUTE_MS } from '../../../core/time.ts'
import { updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, type Environment, inTransaction, type Work } from '../../kernel/context.ts'
import { amend } from '../../kernel/transition.ts'
import { type InvoiceRecord, isAskingForMoney, lockRecord } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import { settleTransfers } from './settle.ts'

const RATE_RETRY_MS = MINUTE_MS
/** After this, money that pays nothing is valued when an admin comes to act on it. */
const MARKET_RETRY_FOR_MS = HOUR_MS

type Invoice = Row<'invoices'>
type Transfer = Row<'transfers'>
type Holding = { chain: string; tokenAddress: Address | null }

/**
 * Gives each transfer that has just come its market price, and the price at which it pays.
 * `unseenAtMs` is when the address was last seen without the coin whose block is not known.
 */
export function priceArrivals(
  work: Work,
  record: InvoiceRecord,
  arrivals: readonly Transfer[],
  rates: Rates,
  unseenAtMs?: number,
): void {
  if (arrivals.length === 0) return
  const { invoice } = record
  const isNew = new Set(arrivals)
  const earlier = record.transfers.filter((transfer) => !isNew.has(transfer))
  const { total: price, paid } = positionOf({ ...record, transfers: earlier })
  let due = price.minus(paid)
  for (const transfer of arrivals) {
    const { chain, tokenAddress, amountBaseUnits, blockTimeMs } = transfer
    const offer = findOffer(invoice, chain, tokenAddress)
    const marketPrice = marketPriceOf(work, invoice, transfer, rates)
    // Coin whose block cannot be found counts as on time, but cannot claim the first quote for ever.
    const isUnplaced = transfer.txHash === null && blockTimeMs <= invoice.createdAt
    const latestMs = canExpire(invoice.status) ? Math.min(work.now, invoice.expiresAt) : work.now
    const time = isUnplaced ? { atMs: latestMs, notBeforeMs: unseenAtMs } : { atMs: blockTimeMs }
    transfer.marketPrice = marketPrice ?? null
    transfer.price =
      (isUnplaced ? priceOfLost(earlier, transfer) : undefined) ??
      (offer && priceOnArrival(invoice, { offer, amountBaseUnits, ...time, due, marketPrice })) ??
      transfer.marketPrice
    transfer.quotedBaseUnits =
      transfer.price && amountToAsk(due.max(Ratio.ZERO), transfer.decimals, transfer.price)
    const value = worthOfAll([transfer])
    if (offer && value.isAtLeast(invoice.dustLimit)) due = due.minus(value)
  }
}

/** Coin that a reorg took can be found again merged, and is then worth what it was. */
function priceOfLost(earlier: readonly Transfer[], transfer: Transfer): Ratio | undefined {
  const lost = earlier.filter((t) => t.state === 'reorged' && t.price && isSameAsset(t, transfer))
  if (total(lost) < transfer.amountBaseUnits) return undefined
  return worthOfAll(lost).dividedBy(Ratio.fromUnits(total(lost), transfer.decimals))
}

/** The job for transfers that arrived when there was no rate. It goes on until they can count. */
export async function priceWaitingTransfers(
  context: Context,
  payload: JobPayloads['invoice.price-transfers'],
): Promise<Again<'invoice.price-transfers'> | undefined> {
  const rates = await context.rates.current()
  return inTransaction(context, async (work) => {
    const record = await lockRecord(work.tx, payload.invoiceId)
    await priceUnpriced(work, record, rates)
    const isNeeded = record.transfers.some(({ price, marketPrice, treatment, createdAt }) =>
      !price && treatment === 'unpriced'
        ? true
        : !marketPrice && work.now - createdAt < MARKET_RETRY_FOR_MS,
    )
    return isNeeded ? { runAt: work.now + RATE_RETRY_MS, payload } : undefined
  })
}

/** Values the transfers that have no market price at today's, as far as there is one. */
export async function priceUnpriced(
  work: Work,
  record: InvoiceRecord,
  rates: Rates,
): Promise<void> {
  const { invoice } = record
  let hasChanged = false
  for (const transfer of record.transfers.filter(needsMarketPrice)) {
    const offer = findOffer(invoice, transfer.chain, transfer.tokenAddress)
    // A price that no quote gave was the market's.
    const wasQuoted = offer && quotedPrice(invoice, offer, transfer.blockTimeMs)
    const marketPrice =
      (wasQuoted ? null : transfer.price) ?? marketPriceOf(work, invoice, transfer, rates)
    if (!marketPrice) continue
    const prices = { marketPrice, price: transfer.price ?? marketPrice }
    Object.assign(transfer, prices)
    await updateRow(work.tx, 'transfers', transfer.id, prices)
    hasChanged = true
  }
  if (hasChanged) await settleTransfers(work, record)
}

export function needsMarketPrice(transfer: Transfer): boolean {
  return transfer.marketPrice === null && methodOf(transfer) === 'crypto'
}

/** An invoice can outlive its quote, and must still show an amount that completes it. */
export function needsNewQuote(invoice: Invoice, now: number): boolean {
  const hasEnded = invoice.quotes.every(({ endsAt }) => endsAt < now)
  return hasEnded && invoice.offers.length > 0 && isAskingForMoney(invoice, now)
}

export async function renewQuote(context: Context, invoiceId: string): Promise<void> {
  const rates = await context.rates.current()
  await inTransaction(context, async (work) => {
    const { invoice, cursors } = await lockRecord(work.tx, invoiceId)
    const prices: Quote['prices'] = {}
    for (const offer of invoice.offers) {
      const asset = configuredAsset(work, offer)
      const price = asset && askingPrice(rates, asset, invoice.currency)
      if (price instanceof Ratio)
        prices[assetKey(offer.chain, offer.tokenAddress)] = price.toString()
    }
    if (!needsNewQuote(invoice, work.now) || Object.keys(prices).length === 0) return
    const readUpToMs = Math.min(
      ...invoice.offers.map(({ chain }) => cursors.get(chain)?.timeMs ?? 0),
    )
    const quotes = addQuote(
      invoice.quotes,
      newQuote(prices, work.now, invoice.windowMs),
      readUpToMs,
    )
    await amend(work, 'invoices', invoice, { quotes })
  })
}

function marketPriceOf(
  environment: Environment,
  invoice: Invoice,
  transfer: Transfer,
  rates: Rates,
): Ratio | undefined {
  const { currency } = invoice
  const asset = configuredAsset(environment, transfer)
  if (isCurrency(currency)) return asset && priceOf(rates, asset, currency)
  if (transfer.asset === currency || findOffer(invoice, transfer.chain, transfer.tokenAddress))
    return Ratio.ONE
  const unit = assetNamed(environment.chains, currency)
  return asset && unit && priceOf(rates, asset, valuedAs(rates, unit))
}

function configuredAsset(
  { chains }: Environment,
  { chain, tokenAddress }: Holding,
): Asset | undefined {
  return chains.get(chain)?.assets.find(({ address }) => address === tokenAddress)
}
