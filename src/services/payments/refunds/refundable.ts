import { currencyPlaces, formatMoney, isCurrency } from '../../../core/currencies.ts'
import { invalidField, Refusal } from '../../../core/errors.ts'
import { type Cashflows, type Money, total, worthOfAll } from '../../../core/invoice/cashflows.ts'
import { hasMoneyToReturn } from '../../../core/invoice/exceptions.ts'
import type { Lot } from '../../../core/invoice/funds.ts'
import { type Position, position } from '../../../core/invoice/position.ts'
import {
  countedAssets,
  countedIn,
  freeBaseUnits,
  promisedPayouts,
  upTo,
} from '../../../core/invoice/refund-cover.ts'
import { baseUnitsWorth, parseUnits, smaller } from '../../../core/money.ts'
import { Ratio } from '../../../core/ratio.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf } from '../records/position.ts'

type Exception = Row<'exceptions'>

/** `chain` and `asset` choose among the assets of an invoice that was paid in several. */
export type RefundRequest = { amount?: string; chain?: string; asset?: string }

/** Money in one asset that a refund can be opened for. `transferId` is set if it is not counted. */
export type Refundable = Money & { transferId: string | null; exceptionId: string | null }

type Part = Pick<Money, 'amountBaseUnits' | 'decimals' | 'price'>

/** An offer, and what it is made of: the price at its quote, and the rest at the market. */
type Pool = Refundable & { ofPrice: Part; ofSurplus: Part }

/** What can still be refunded, of the invoice or of one exception's money, after what is promised. */
export function refundable(
  record: InvoiceRecord,
  exception?: Exception,
  { onlyConfirmed = true } = {},
): Pool[] {
  const cashflows = cashflowsOf(record)
  return poolsIn(
    cashflows,
    position(cashflows, { payouts: promisedPayouts(cashflows), onlyConfirmed }),
    exception,
  )
}

/** The same from a position that has the promised refunds made, for asking about many exceptions. */
export function poolsIn(cashflows: Cashflows, money: Position, exception?: Exception): Pool[] {
  if (exception && !hasMoneyToReturn(exception.kind)) return []
  const pools = exception?.transferId
    ? money.funds.lots
        .filter(({ payment }) => payment.id === exception.transferId)
        .map((lot) => surplusPool(cashflows, money, lot))
    : countedAssets(money).map((lot) => countedPool(cashflows, money, lot, exception))
  return pools
    .filter(({ amountBaseUnits }) => amountBaseUnits > 0n)
    .map((pool) => ({ ...pool, exceptionId: exception?.id ?? null }))
}

function surplusPool(cashflows: Cashflows, money: Position, lot: Lot): Pool {
  const { payment, quote } = lot
  const scope = quote ? 'excess' : 'uncounted'
  const free = freeBaseUnits(cashflows, money, { ...payment, scope, transferId: payment.id })
  const left = money.surplus.get(payment.id)?.leftBaseUnits ?? 0n
  return { ...poolOf(lot, 0n, smaller(free, left)), transferId: quote ? null : payment.id }
}

function countedPool(cashflows: Cashflows, money: Position, lot: Lot, exception?: Exception): Pool {
  const { payment, quote } = lot
  const draw = { ...payment, transferId: null }
  const free = freeBaseUnits(cashflows, money, { ...draw, scope: 'counted' })
  const lots = countedIn(money, payment)
  if (exception) return poolOf(lot, smaller(free, upTo(lots, money.owed, quote)), 0n)
  const excess = lots.map(({ payment: { id } }) => ({
    amountBaseUnits: money.surplus.get(id)?.leftBaseUnits ?? 0n,
  }))
  const surplus = smaller(total(excess), free)
  return poolOf(lot, free - surplus, surplus)
}

function poolOf({ payment, quote }: Lot, priceUnits: bigint, surplusUnits: bigint): Pool {
  const { chain, asset, tokenAddress, decimals, marketPrice } = payment
  const ofPrice = { decimals, amountBaseUnits: priceUnits, price: quote }
  const ofSurplus = { decimals, amountBaseUnits: surplusUnits, price: marketPrice ?? payment.price }
  const origin = { chain, asset, tokenAddress, transferId: null, exceptionId: null }
  return { ...origin, ...together([ofPrice, ofSurplus], decimals), ofPrice, ofSurplus }
}

/** Parts as one amount, at their average price. */
function together(parts: readonly Part[], decimals: number): Part {
  const amountBaseUnits = total(parts)
  const value = worthOfAll(parts)
  const price = value.isPositive()
    ? value.dividedBy(Ratio.fromUnits(amountBaseUnits, decimals))
    : null
  return { decimals, amountBaseUnits, price }
}

/** Narrows what can be refunded down to what was asked for. */
export function chooseRefund(
  record: InvoiceRecord,
  exception: Exception | undefined,
  request: RefundRequest,
): Refundable {
  const all = refundable(record, exception)
  if (all.length === 0) throw new Refusal('conflict', whyNothing(record, exception))
  const [pool, another] = all.filter(
    ({ chain, asset, tokenAddress }) =>
      (request.chain ?? chain) === chain &&
      ((request.asset ?? asset) === asset || request.asset?.toLowerCase() === tokenAddress),
  )
  if (!pool || another) {
    const choices = all.map((offer) => `${nameAmong(all, offer)} on ${offer.chain}`).join(', ')
    throw invalidField('asset', `and chain must pick one of ${choices}`)
  }
  if (request.amount === undefined) return pool
  return { ...pool, ...partWorth(request.amount, record.invoice.currency, pool) }
}

/** What a request picks it by: its symbol, or its contract if two on one chain have that symbol. */
export function nameAmong(
  offers: readonly Refundable[],
  { chain, asset, tokenAddress }: Refundable,
): string {
  const namesakes = offers.filter((other) => other.chain === chain && other.asset === asset)
  return (namesakes.length > 1 && tokenAddress) || asset
}

export function whyNothing(record: InvoiceRecord, exception: Exception | undefined): string {
  if (refundable(record, exception, { onlyConfirmed: false }).length > 0)
    return 'The money is not confirmed yet.'
  const cashflows = cashflowsOf(record)
  if (cashflows.disputedMinorUnits > 0n)
    return 'The card payment is disputed, and nothing else is left.'
  return position(cashflows).deficit.isPositive() || cashflows.refunds.length === 0
    ? 'The money is gone, or makes up for money that is.'
    : 'All of the money is in refunds already.'
}

/** From the surplus if it fits there, and otherwise from the price first. Rounded down. */
function partWorth(amount: string, currency: string, pool: Pool): Part {
  const { ofPrice, ofSurplus, decimals } = pool
  const places = currencyPlaces(currency)
  const minorUnits = parseUnits(amount, places)
  // The asset that a price is in goes back exactly as asked, or not at all.
  const allowed =
    pool.asset === currency && !isCurrency(currency) ? Math.min(places, decimals) : places
  if (!minorUnits || !parseUnits(amount, allowed))
    throw invalidField('amount', `must be above zero, with at most ${allowed} decimal places`)
  if (!pool.price)
    throw invalidField('amount', `must be left out: this money has no price in ${currency}`)
  const most = (part: Part): bigint => worthOfAll([part]).floorUnits(places)
  if (minorUnits > most(pool)) {
    const limit = `${formatMoney(most(pool), currency)} ${currency}`
    throw invalidField('amount', `is more than the ${limit} that can be refunded`)
  }
  // The last refund takes the dust that rounding has left too.
  if (minorUnits === most(pool)) return together([ofPrice, ofSurplus], decimals)

  let rest = Ratio.fromUnits(minorUnits, places)
  const parts = (minorUnits <= most(ofSurplus) ? [ofSurplus] : [ofPrice, ofSurplus]).map((part) => {
    const value = rest.min(worthOfAll([part]))
    rest = rest.minus(value)
    return {
      ...part,
      amountBaseUnits: part.price ? baseUnitsWorth(value, decimals, part.price) : 0n,
    }
  })
  if (total(parts) === 0n) throw invalidField('amount', 'is less than the asset can express')
  return together(parts, decimals)
}
