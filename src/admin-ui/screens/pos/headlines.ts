import type { IconName } from '../../parts/icon.tsx'
import type { Tone } from '../../parts/values.tsx'

export type Headline = { tone: Tone; icon: IconName; title: string; advice: string }

/** By an invoice's status, or by what overrules that. */
export const HEADLINES = {
  created: {
    tone: 'waiting',
    icon: 'audit',
    title: 'Scan to pay',
    advice: "Point the phone's camera at the code.",
  },
  pending: {
    tone: 'waiting',
    icon: 'audit',
    title: 'Waiting for payment',
    advice: 'The checkout has been opened.',
  },
  checking: {
    tone: 'attention',
    icon: 'audit',
    title: 'Time is up',
    advice: 'Checking whether a payment was sent in time.',
  },
  confirming: {
    tone: 'waiting',
    icon: 'audit',
    title: 'Confirming',
    advice: 'The payment is seen, but is not final. Do not hand anything over yet.',
  },
  paid: { tone: 'success', icon: 'check', title: 'Paid', advice: 'The sale is complete.' },
  expired: { tone: 'neutral', icon: 'audit', title: 'Expired', advice: 'It was not paid in time.' },
  cancelled: { tone: 'neutral', icon: 'alert', title: 'Cancelled', advice: 'This sale is off.' },
  refunded: {
    tone: 'neutral',
    icon: 'refund',
    title: 'Refunded',
    advice: 'The price has been returned.',
  },
  dropped: {
    tone: 'danger',
    icon: 'alert',
    title: 'Payment lost',
    advice:
      'The network dropped the payment. Do not hand anything over. It may come back, so ask the customer to check their wallet before paying again.',
  },
  undone: {
    tone: 'danger',
    icon: 'alert',
    title: 'Payment lost',
    advice:
      'The network undid a payment after confirming it. Do not hand anything over, and tell an owner.',
  },
  disputed: {
    tone: 'danger',
    icon: 'alert',
    title: 'Payment disputed',
    advice:
      "The customer's bank has taken the money back. Do not hand anything over, and tell an owner.",
  },
} satisfies Record<string, Headline>
