import { canExpire, hasEnded, wantsMoney } from '../../../core/invoice/machine.ts'
import { takenBackFrom } from '../../../services/back-office/dashboard/invoices.ts'
import type { Sale } from '../../../services/back-office/dashboard/point-of-sale.ts'
import { hasCrypto, hasOpenException } from '../../../services/payments/records/invoice-facts.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { grouped } from '../../parts/values.tsx'
import { HEADLINES, type Headline } from './headlines.ts'

/** All that the cashier is told. Goods are handed over on it, so only a sound sale is "Paid". */
export type Verdict = Headline & {
  notes: string[]
  /** The customer can pay now, and so is shown the code. */
  isAsking: boolean
  canCancel: boolean
}

export function verdictOn(sale: Sale): Verdict {
  const { invoice, isChecking } = sale
  return {
    ...(takenBack(invoice) ?? headlineOf(sale)),
    notes: notesOn(sale),
    isAsking: wantsMoney(invoice.status) && !isChecking,
    canCancel: canExpire(invoice.status) && !hasMoney(invoice),
  }
}

/** An invoice stays `paid` when its money goes, so the status alone would mislead. */
export function takenBack(invoice: InvoiceView): Headline | undefined {
  const cause = takenBackFrom(invoice)
  if (cause) return cause === 'lost' ? HEADLINES.undone : HEADLINES.disputed
  return invoice.status === 'pending' && hasDropped(invoice) ? HEADLINES.dropped : undefined
}

function headlineOf({ invoice, isChecking, amountPaid }: Sale): Headline {
  const status = isChecking ? 'checking' : invoice.status
  if (status !== 'partial') return HEADLINES[status]
  return {
    tone: 'attention',
    icon: 'alert',
    title: `${money(invoice, invoice.amountDue)} is missing`,
    advice: `Only ${money(invoice, amountPaid)} has arrived. The same code asks for the rest.`,
  }
}

function notesOn({ invoice, unwatched, isChecking, card }: Sale): string[] {
  const { status, forced, amountReceived, amountOverpaid, amountRefunded, refunds } = invoice
  const isUnpaid = hasEnded(status) && status !== 'refunded'
  const isStalled =
    wantsMoney(status) && !isChecking && !card && invoice.paymentOptions.length === 0
  return [
    isStalled && 'The checkout has no way to pay to offer just now.',
    status === 'partial' && hasDropped(invoice) && 'The network dropped one of the payments.',
    unwatched.length > 0 &&
      `Tillwatch cannot read ${unwatched.join(' or ')} just now. A payment there will show only once it can.`,
    wantsMoney(status) && invoice.cardPayment?.status === 'failed' && 'The card was declined.',
    hasOpenException(invoice, 'overpaid') &&
      `The customer sent ${money(invoice, amountOverpaid)} too much. An owner can refund it.`,
    hasOpenException(invoice, 'unexpected_asset') &&
      'An asset arrived that this sale does not take. An owner decides what to do with it.',
    isUnpaid &&
      hasMoney(invoice) &&
      'Money has arrived, but it does not pay this sale. An owner decides what happens to it.',
    forced && `An owner accepted ${money(invoice, amountReceived)} as the full price.`,
    status === 'paid' &&
      /[1-9]/.test(amountRefunded) &&
      `${money(invoice, amountRefunded)} has been refunded since.`,
    refunds.some((refund) => !['completed', 'canceled'].includes(refund.status)) &&
      'A refund has been opened.',
  ].filter((note) => note !== false)
}

function money({ currency }: InvoiceView, amount: string): string {
  return `${grouped(amount)} ${currency}`
}

function hasDropped({ transfers }: InvoiceView): boolean {
  return transfers.some(({ status }) => status === 'reorged')
}

function hasMoney(invoice: InvoiceView): boolean {
  return hasCrypto(invoice) || invoice.cardPayment?.status === 'succeeded'
}
