import type { ExceptionKind } from '../core/invoice/exceptions.ts'
import { type InvoiceStatus, wantsMoney } from '../core/invoice/machine.ts'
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
  const stalled = isOpen(view, 'late_payment') ? messages.onRecord : messages.unavailable
  const message = {
    ...messages,
    pending: isStalled ? stalled : covered + (isByCard ? messages.pendingByCard : messages.pending),
    partial: isStalled ? stalled : messages.partial(money(checkout.amountPaid), due),
    expired: showsMoney(view) ? messages.onRecord : messages.expired(checkout.branding.name),
    refunded: isOpen(view, 'refund_due') ? messages.refundUndone : messages.refunded,
  }[status]
  const look = status === 'pending' && isByCard ? { icon: 'card' as const } : {}
  return { ...LOOKS[status], ...look, words: [labels[status], message] }
}

function isOpen({ checkout: { invoice } }: View, kind: ExceptionKind): boolean {
  return invoice.exceptions.some((exception) => exception.kind === kind && !exception.resolved)
}

function showsMoney({ checkout: { invoice } }: View): boolean {
  return invoice.transfers.some(({ status }) => status === 'confirming' || status === 'confirmed')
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
    isOpen(view, 'overpaid') && `${notes.overpaid(money(invoice.amountOverpaid))} ${contact}`,
    isOpen(view, 'late_payment') && `${notes.late} ${contact}`,
    isOpen(view, 'unexpected_asset') && `${notes.unexpectedAsset} ${contact}`,
    isOpen(view, 'dispute') && notes.dispute,
    isOpen(view, 'refund_due') && `${notes.refundDue} ${contact}`,
    isOpen(view, 'reorg_after_paid') && `${notes.reorgedAfterPaid} ${contact}`,
  ].filter((note) => note !== false)
}
