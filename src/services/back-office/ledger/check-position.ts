// This adds up an invoice's money by itself, and must not use `position`, which it is there to check.

import { CARD_PROCESSOR } from '../../../core/actor.ts'
import { currencyPlaces, formatMoney } from '../../../core/currencies.ts'
import { groupBy } from '../../../core/group-by.ts'
import { total, worthOfAll } from '../../../core/invoice/cashflows.ts'
import type { ExceptionKind } from '../../../core/invoice/exceptions.ts'
import { hasEnded } from '../../../core/invoice/machine.ts'
import { unitOf } from '../../../core/ledger.ts'
import { larger, smaller, worth } from '../../../core/money.ts'
import { Ratio } from '../../../core/ratio.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { moneyOf } from '../../payments/records/invoice.ts'
import type { InvoiceLedger } from './invoice-ledger.ts'

type Refund = Row<'refunds'>

/** Whatever is missing, or is owed to the customer, must have an exception that is open or kept. */
export function checkPosition(ledger: InvoiceLedger): string[] {
  const { invoice, refunds, exceptions } = ledger
  const { status, currency, dustLimit } = invoice
  const places = currencyPlaces(currency)
  const inWords = (value: Ratio): string =>
    `${formatMoney(value.roundUnits(places), currency)} ${currency}`
  const margin = dustLimit.max(Ratio.fromUnits(1n, places))
  const says = (...kinds: ExceptionKind[]): boolean =>
    exceptions.some(
      ({ kind, resolution }) => kinds.includes(kind) && (resolution ?? 'kept') === 'kept',
    )

  const gone = refunds.filter(hasLeft)
  const [least, most] = inHand(ledger, gone)
  const price = Ratio.fromUnits(invoice.amountMinorUnits, places)
  const returned = Ratio.sum(gone.map((refund) => priceReturnedBy(ledger, refund)))
  const tolerated = price.times(Ratio.of(BigInt(invoice.toleranceBps), 10_000n))
  const isSold = status === 'paid' && !invoice.forced
  const missing = isSold ? price.minus(tolerated).minus(returned).minus(most) : Ratio.ZERO
  const asSurplus = worthOfAll(
    gone.filter((r) => !r.transferId && !priceReturnedBy(ledger, r).isPositive()),
  )
  const over = Ratio.fromUnits(onBalance(ledger, gone), places)
    .minus(most)
    .max(missing.min(asSurplus))

  const problems: string[] = []
  if (over.isAtLeast(margin) && !says('over_refunded'))
    problems.push(`${inWords(over)} more has gone out than is left, and no exception says so`)
  else if (missing.isAtLeast(margin) && !says('over_refunded', 'reorg_after_paid', 'dispute'))
    problems.push('it is paid, but its transfers do not cover it')
  if (hasEnded(status) && least.isAtLeast(margin) && !says('refund_due', 'overpaid'))
    problems.push(
      `it is ${status}, but ${inWords(least)} is still in hand, and no exception says so`,
    )
  // Only a refund that was completed with no figure for the price can have done this.
  const isUnfigured = gone.some((r) => r.sentBy === CARD_PROCESSOR.id && r.priceReturned === null)
  const isOverpaid = exceptions.some(({ kind, resolvedAt }) => kind === 'overpaid' && !resolvedAt)
  if (status === 'refunded' && least.isAtLeast(price) && isUnfigured && isOverpaid)
    problems.push("it is refunded, but Stripe's dashboard returned only an excess")
  return problems
}

function hasLeft({ status, sentBy }: Refund): boolean {
  return status === 'completed' || (status === 'sending' && sentBy === CARD_PROCESSOR.id)
}

/** The counted money that is left, at each asset's lowest and at its highest price. */
function inHand(ledger: InvoiceLedger, gone: readonly Refund[]): [Ratio, Ratio] {
  const { invoice, cardPayment, exceptions } = ledger
  const isFreed = invoice.status === 'expired' || invoice.status === 'cancelled'
  const live = moneyOf(ledger).filter(
    (t) => t.state !== 'reorged' && !(isFreed && t.chain === 'balance'),
  )
  const dispute = exceptions.find(({ kind }) => kind === 'dispute')
  const disputed = cardPayment?.disputedMinorUnits ?? dispute?.amountBaseUnits ?? 0n
  const inquired = cardPayment?.inquiredMinorUnits ?? 0n

  const values = [
    ...groupBy([...live, ...gone], (row) => `${row.chain} ${unitOf(row)}`).values(),
  ].map((rows) => {
    const { chain, decimals } = rows[0]
    const came = rows.filter((row) => 'treatment' in row)
    const went = rows.filter((row) => 'status' in row)
    const counted = came.filter(
      ({ treatment, acceptedBy }) => treatment === 'counted' || acceptedBy,
    )
    const unrefunded = total(came) - total(went.filter(({ method }) => method === 'card'))
    // A refund settles an inquiry, and so does not come on top of it.
    const lost = larger(disputed - inquired, smaller(disputed, unrefunded))
    const left = total(came) - total(went) - (chain === 'card' ? lost : 0n)
    // Money that was not counted makes up for nothing but refunds in its own asset.
    const uncounted = total(came) - total(counted)
    const unreturned = larger(uncounted - total(went.filter(({ transferId }) => transferId)), 0n)
    const baseUnits = left < 0n ? left : larger(left - unreturned, 0n)
    const prices =
      left < 0n
        ? went.map(({ price }) => price)
        : counted.flatMap((t) => [t.marketPrice ?? t.price, t.acceptedBy ? t.marketPrice : t.price])
    return prices.map((price) => worth(baseUnits, decimals, price ?? Ratio.ZERO))
  })
  const sumOf = (pick: (a: Ratio, b: Ratio) => Ratio): Ratio =>
    Ratio.sum(values.flatMap((each) => (each.length > 0 ? each.reduce(pick) : [])))
  return [sumOf((a, b) => a.min(b)), sumOf((a, b) => a.max(b))]
}

function priceReturnedBy({ invoice }: InvoiceLedger, refund: Refund): Ratio {
  const isOfPrice = !refund.exceptionId && refund.createdAt >= (invoice.paidAt ?? Number.NaN)
  return refund.priceReturned ?? (isOfPrice ? worthOfAll([refund]) : Ratio.ZERO)
}

function onBalance({ fundedMinorUnits }: InvoiceLedger, gone: readonly Refund[]): bigint {
  const withdrawn = gone.filter(({ method }) => method !== 'balance')
  return withdrawn.reduce(
    (left, { balanceMinorUnits }) => left - balanceMinorUnits,
    fundedMinorUnits,
  )
}
