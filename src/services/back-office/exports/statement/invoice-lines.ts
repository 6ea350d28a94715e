import { currencyPlaces } from '../../../../core/currencies.ts'
import {
  hasGone,
  type Money,
  type Payment,
  worthOfAll,
} from '../../../../core/invoice/cashflows.ts'
import { type Share, split } from '../../../../core/invoice/funds.ts'
import { position } from '../../../../core/invoice/position.ts'
import { dustOf } from '../../../../core/invoice/surplus.ts'
import { baseUnitsWorth } from '../../../../core/money.ts'
import { Ratio } from '../../../../core/ratio.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import { type InvoiceRecord, moneyOf } from '../../../payments/records/invoice.ts'
import { cashflowsOf, payoutOf } from '../../../payments/records/position.ts'
import type { StatementLine } from './line.ts'

type Arrival = { payment: Payment; at: number; lostAt: number }

/**
 * What paid a sale's price, and when. Each part is valued as things stood when it came, so that no
 * later refund, dispute or reorg changes the month that it is in.
 */
export function saleLines(record: InvoiceRecord): StatementLine[] {
  const { paidAt, purpose, currency } = record.invoice
  if (paidAt === null || purpose !== 'sale') return []
  const places = currencyPlaces(currency)
  const lines: StatementLine[] = []
  let sum = Ratio.ZERO
  for (const { at, lot, towardsPrice, excessBaseUnits } of sharesOf(record, paidAt)) {
    const { payment, baseUnits, quote } = lot
    // The running sum is rounded, so that the parts add up to the whole.
    const before = sum.roundUnits(places)
    sum = sum.plus(towardsPrice)
    const excess = worthOfAll([{ ...payment, amountBaseUnits: excessBaseUnits, price: quote }])
    const isRounding = excess.isBelow(dustOf(record.invoice))
    const txHash = moneyOf(record).find(({ id }) => id === payment.id)?.txHash ?? null
    lines.push({
      ...about(record),
      at,
      kind: at === paidAt ? 'sale' : 'later_payment',
      amountMinorUnits: sum.roundUnits(places) - before,
      method: payment.method,
      onChain: onChain(payment, isRounding ? baseUnits : baseUnits - excessBaseUnits),
      transaction: payment.method === 'card' ? (record.cardPayment?.intentId ?? null) : txHash,
    })
  }
  if (lines.some(({ kind }) => kind === 'sale')) return lines
  const free = { amountMinorUnits: 0n, method: 'none', onChain: null, transaction: null } as const
  return [{ ...about(record), at: paidAt, kind: 'sale', ...free }, ...lines]
}

/** The part of a refund that returns a sale's price. The rest returns money that was no sale. */
export function refundLine(
  record: InvoiceRecord,
  refund: Row<'refunds'>,
  { at, isUndone }: { at: number; isUndone: boolean },
): StatementLine[] {
  const { invoice } = record
  const { priceReturned } = payoutOf(record, { ...refund, status: 'completed' })
  if (invoice.paidAt === null || invoice.purpose !== 'sale' || !priceReturned.isPositive())
    return []
  const { price, decimals, method } = refund
  const isWhole = worthOfAll([refund]).minus(priceReturned).isBelow(dustOf(invoice))
  const baseUnits =
    isWhole || !price ? refund.amountBaseUnits : baseUnitsWorth(priceReturned, decimals, price)
  const sign = isUndone ? 1n : -1n
  return [
    {
      ...about(record),
      at,
      kind: isUndone ? 'refund_undone' : 'refund',
      refundId: refund.id,
      amountMinorUnits: sign * priceReturned.roundUnits(currencyPlaces(invoice.currency)),
      method,
      onChain: onChain(refund, sign * baseUnits),
      transaction: method === 'card' ? refund.proof : refund.txHash,
    },
  ]
}

function sharesOf(record: InvoiceRecord, paidAt: number): (Share & { at: number })[] {
  const cashflows = cashflowsOf(record)
  const arrivals = arrivalsOf(record, cashflows.payments, paidAt)
  const terms = { ...cashflows.terms, status: 'paid' } as const
  // Money that went back before the sale was paid did not pay for it.
  const earlier = record.refunds.filter(({ createdAt }) => createdAt < paidAt).map(({ id }) => id)
  const refunds = cashflows.refunds.filter(
    (refund) => earlier.includes(refund.id) && hasGone(refund),
  )

  const booked: (Share & { at: number })[] = []
  for (const at of new Set(arrivals.map(({ at }) => at))) {
    const known = arrivals.filter(
      (arrival) => arrival.at === at || (arrival.at < at && at < arrival.lostAt),
    )
    const payments = known.map(({ payment }): Payment => ({ ...payment, state: 'confirmed' }))
    const undisputed = { disputedMinorUnits: 0n, inquiredMinorUnits: 0n }
    const { funds, total } = position({ ...cashflows, ...undisputed, terms, payments, refunds })
    const isNew = ({ lot }: Share): boolean =>
      known.some((arrival) => arrival.at === at && arrival.payment.id === lot.payment.id)
    const shares = split(funds, total)
    // New money first makes good what was booked and has since been lost.
    let lost = sumOf(booked).minus(sumOf(shares.filter((share) => !isNew(share))))
    for (const share of shares.filter(isNew)) {
      const rest = lost.isPositive() ? without(share, lost) : share
      lost = lost.minus(share.towardsPrice)
      if (rest.towardsPrice.isPositive()) booked.push({ ...rest, at })
    }
  }
  return booked
}

function sumOf(shares: readonly Share[]): Ratio {
  return Ratio.sum(shares.map(({ towardsPrice }) => towardsPrice))
}

function without(share: Share, value: Ratio): Share {
  const { lot, towardsPrice, excessBaseUnits } = share
  const baseUnits = lot.quote ? baseUnitsWorth(value, lot.payment.decimals, lot.quote) : 0n
  return {
    ...share,
    towardsPrice: towardsPrice.minus(value),
    excessBaseUnits: excessBaseUnits + baseUnits,
  }
}

/** Each payment that counts, with when it began to: at the sale, or once confirmed and accepted. */
function arrivalsOf(
  record: InvoiceRecord,
  payments: readonly Payment[],
  paidAt: number,
): Arrival[] {
  const transfers = new Map(moneyOf(record).map((transfer) => [transfer.id, transfer]))
  const arrivals = payments.flatMap((payment) => {
    const { id, state, lostAfterPaid, isAccepted, treatment } = payment
    const confirmedAt =
      transfers.get(id)?.firstConfirmedAt ?? (state === 'confirmed' ? paidAt : null)
    // A payment that is lost loses its treatment too, but it did count.
    const isCounted =
      lostAfterPaid || ((isAccepted || treatment === 'counted') && state !== 'reorged')
    if (confirmedAt === null || !isCounted) return []
    const accepting = record.exceptions.find(
      (e) => e.transferId === id && e.resolution === 'accepted',
    )
    const loss = record.exceptions.findLast(
      (e) => e.transferId === id && e.kind === 'reorg_after_paid',
    )
    const lostAt = state === 'reorged' ? (loss?.createdAt ?? paidAt) : Number.POSITIVE_INFINITY
    return { payment, at: Math.max(paidAt, confirmedAt, accepting?.resolvedAt ?? 0), lostAt }
  })
  return arrivals.sort((a, b) => a.at - b.at)
}

function about({ invoice }: InvoiceRecord): Pick<StatementLine, 'sale' | 'refundId'> {
  const { id, reference, description, currency } = invoice
  return { sale: { id, reference, description, currency }, refundId: null }
}

function onChain(
  { method, chain, asset, decimals }: Money & Pick<Payment, 'method'>,
  amountBaseUnits: bigint,
): StatementLine['onChain'] {
  return method === 'crypto' ? { chain, asset, decimals, amountBaseUnits } : null
}
