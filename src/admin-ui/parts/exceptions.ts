import { type ExceptionKind, hasMoneyToReturn } from '../../core/invoice/exceptions.ts'
import type { Tone } from './values.tsx'

/** What each kind of exception means, in the words that the dashboard shows. */
export const MEANINGS: Record<ExceptionKind, string> = {
  underpaid: 'Less than the total has arrived.',
  overpaid: 'More than the total has arrived.',
  late_payment: 'It arrived after the invoice had ended.',
  unexpected_asset: 'The invoice did not offer this asset.',
  reorg_after_paid: 'The network undid this payment after the invoice was paid.',
  refund_due:
    'Money is due back: the invoice ended after it had arrived, or its refund was undone.',
  dispute: "The cardholder's bank has taken the money back. Answer in Stripe's dashboard.",
  over_refunded: 'Refunds and credits are more than is left. Settle that with the customer.',
}

export const KIND_LABELS: Record<ExceptionKind, string> = {
  underpaid: 'Partly paid',
  overpaid: 'Overpaid',
  late_payment: 'Late payment',
  unexpected_asset: 'Wrong asset',
  reorg_after_paid: 'Payment undone',
  refund_due: 'Refund due',
  dispute: 'Disputed',
  over_refunded: 'Refunded too much',
}

export function toneOf(kind: ExceptionKind): Tone {
  return kind === 'underpaid' || hasMoneyToReturn(kind) ? 'attention' : 'danger'
}
