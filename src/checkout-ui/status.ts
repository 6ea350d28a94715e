import { type InvoiceStatus, wantsMoney } from '../core/invoice/machine.ts'
import { hasCrypto, hasOpenException } from '../services/payments/records/invoice-facts.ts'
import type { StatusProps } from './parts.tsx'
import { showsCard, type View } from './view.ts'

const LOOKS: Record<InvoiceStatus | 'checking' | 'free', Omit<StatusProps, 'words'>> = {
  created: { tone: 'waiting', icon: 'spinner' },
  pending: { tone: 'waiting', icon: 'wallet' },
  partial: { tone: 'attention', icon: 'half' },
  confirming: { tone: 'waiting', icon: 'spinner' },
  checking: { tone: 'waiting', icon: 'spinner' },
  paid: { tone: 'success' },
  free: { tone: 'success' },
  expired: { tone: 'ended', icon: 'clock' },
  cancelled: { tone: 'ended' },
  refunded: { tone: 'ended', icon: 'undo' },
}

export function statusOf(view: View): StatusProps {
  const { checkout, i18n } = view
  const { invoice } = checkout
  const { labels, messages } = i18n.text
  const money = (amount: string): string => i18n.money(amount, invoice.currency)
  const [due, isByCard] = [money(invoice.amountDue), showsCard(view)]
  const covered =
    Number(invoice.amountFromBalance) > 0
      ? `${messages.balanceCovers(money(invoice.amountFromBalance), due)} `
      : ''
  const standing = Number(invoice.amount) === 0 ? 'free' : invoice.status
  const ending = checkout.hasLapsed ? 'expired' : standing
  const status = checkout.isChecking ? 'checking' : ending
  const isStalled =
    wantsMoney(invoice.status) &&
    !checkout.isChecking &&
    !checkout.card &&
    invoice.paymentOptions.length === 0
  const stalled = hasOpenException(invoice, 'late_payment')
    ? messages.onRecord
    : messages.unavailable
  const message = {
    ...messages,
    pending: isStalled ? stalled : covered + (isByCard ? messages.pendingByCard : messages.pending),
    partial: isStalled ? stalled : messages.partial(money(checkout.amountPaid), due),
    expired: hasCrypto(invoice) ? messages.onRecord : messages.expired(checkout.branding.name),
    refunded: hasOpenException(invoice, 'refund_due') ? messages.refundUndone : messages.refunded,
  }[status]
  const look = status === 'pending' && isByCard ? { icon: 'card' as const } : {}
  return { ...LOOKS[status], ...look, words: [labels[status], message] }
}

/** Plain explanations of whatever has not gone as the customer would expect. */
export function explanations(view: View): string[] {
  const { i18n } = view
  const { invoice, branding } = view.checkout
  const { notes } = i18n.text
  const money = (amount: string): string => i18n.money(amount, invoice.currency)
  const contact = notes.contact(branding.name)
  const wasReorged = invoice.transfers.some(({ status }) => status === 'reorged')

  return [
    invoice.status === 'paid' &&
      Number(invoice.amountRefunded) > 0 &&
      notes.refunded(money(invoice.amountRefunded)),
    wasReorged && invoice.paymentOptions.length > 0 && notes.reorged,
    hasOpenException(invoice, 'overpaid') &&
      `${notes.overpaid(money(invoice.amountOverpaid))} ${contact}`,
    hasOpenException(invoice, 'late_payment') && `${notes.late} ${contact}`,
    hasOpenException(invoice, 'unexpected_asset') && `${notes.unexpectedAsset} ${contact}`,
    hasOpenException(invoice, 'dispute') && notes.dispute,
    hasOpenException(invoice, 'refund_due') && `${notes.refundDue} ${contact}`,
    hasOpenException(invoice, 'reorg_after_paid') && `${notes.reorgedAfterPaid} ${contact}`,
  ].filter((note) => note !== false)
}
