import type { ExceptionKind } from '../../../core/invoice/exceptions.ts'
import { canExpire, hasEnded, wantsMoney } from '../../../core/invoice/machine.ts'
import type { Sale } from '../../../services/back-office/dashboard/point-of-sale.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import type { IconName } from '../../parts/icon.tsx'
import { grouped, type Tone } from '../../parts/values.tsx'

type Headline = { tone: Tone; icon: IconName; title: string; advice: string }

/** All that the cashier is told. Goods are handed over on it, so only a sound sale is "Paid". */
export type Verdict = Headline & {
  notes: string[]
  /** The customer can pay now, and so is shown the code. */
  isAsking: boolean
  canCancel: boolean
}

const KEEP_GOODS = 'Do not hand anything over'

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
function takenBack(invoice: InvoiceView): Headline | undefined {
  const alarm = { tone: 'danger', icon: 'alert' } as const
  const isShort = Number(invoice.amountReceived) < Number(invoice.amount)
  const isLost = invoice.exceptions.some(
    ({ kind, resolved, resolution }) =>
      kind === 'reorg_after_paid' && (!resolved || (resolution !== 'cleared' && isShort)),
  )
  if (isLost) {
    const advice = `The network undid a payment after confirming it. ${KEEP_GOODS}, and tell an owner.`
    return { ...alarm, title: 'Payment lost', advice }
  }
  if (isOpen(invoice, 'dispute')) {
    const advice = `The customer's bank has taken the money back. ${KEEP_GOODS}, and tell an owner.`
    return { ...alarm, title: 'Payment disputed', advice }
  }
  if (invoice.status === 'pending' && invoice.transfers.some((t) => t.status === 'reorged')) {
    const advice = `The network dropped the payment. ${KEEP_GOODS}. It may come back, so ask the customer to check their wallet before paying again.`
    return { ...alarm, title: 'Payment lost', advice }
  }
  return undefined
}

function headlineOf({ invoice, isChecking, amountPaid }: Sale): Headline {
  const say = (tone: Tone, icon: IconName, title: string, advice: string): Headline => ({
    tone,
    icon,
    title,
    advice,
  })
  if (isChecking)
    return say('attention', 'audit', 'Time is up', 'Checking whether a payment was sent in time.')
  switch (invoice.status) {
    case 'created':
      return say('waiting', 'audit', 'Scan to pay', "Point the phone's camera at the code.")
    case 'pending':
      return say('waiting', 'audit', 'Waiting for payment', 'The checkout has been opened.')
    case 'partial': {
      const title = `${money(invoice, invoice.amountDue)} is missing`
      const advice = `Only ${money(invoice, amountPaid)} has arrived. The same code asks for the rest.`
      return say('attention', 'alert', title, advice)
    }
    case 'confirming':
      return say(
        'waiting',
        'audit',
        'Confirming',
        `The payment is seen, but is not final. ${KEEP_GOODS} yet.`,
      )
    case 'paid':
      return say('success', 'check', 'Paid', 'The sale is complete.')
    case 'expired':
      return say('neutral', 'audit', 'Expired', 'It was not paid in time.')
    case 'cancelled':
      return say('neutral', 'alert', 'Cancelled', 'This sale is off.')
    case 'refunded':
      return say('neutral', 'refund', 'Refunded', 'The price has been returned.')
  }
}

function notesOn({ invoice, unwatched }: Sale): string[] {
  const { status, forced, amountReceived, amountOverpaid, amountRefunded, refunds } = invoice
  const isUnpaid = hasEnded(status) && status !== 'refunded'
  return [
    unwatched.length > 0 &&
      `Tillwatch cannot read ${unwatched.join(' or ')} just now. A payment there will show only once it can.`,
    wantsMoney(status) && invoice.cardPayment?.status === 'failed' && 'The card was declined.',
    isOpen(invoice, 'overpaid') &&
      `The customer sent ${money(invoice, amountOverpaid)} too much. An owner can refund it.`,
    isOpen(invoice, 'unexpected_asset') &&
      'An asset arrived that this sale does not take. An owner can accept or refund it.',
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

function isOpen({ exceptions }: InvoiceView, kind: ExceptionKind): boolean {
  return exceptions.some((exception) => exception.kind === kind && !exception.resolved)
}

function hasMoney({ transfers, cardPayment }: InvoiceView): boolean {
  const hasCrypto = transfers.some(
    ({ status }) => status === 'confirming' || status === 'confirmed',
  )
  return hasCrypto || cardPayment?.status === 'succeeded'
}
