import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundStatus } from '../../core/refund.ts'
import { Badge, type Tone } from './values.tsx'

export const REFUND_LABELS: Record<RefundStatus, string> = {
  awaiting_destination: 'Waiting for the customer',
  awaiting_send: 'Ready to send',
  sending: 'On its way',
  completed: 'Sent',
  failed: 'Failed',
  canceled: 'Cancelled',
}

const TONES: Record<RefundStatus, Tone> = {
  awaiting_destination: 'waiting',
  awaiting_send: 'attention',
  sending: 'waiting',
  completed: 'success',
  failed: 'danger',
  canceled: 'neutral',
}

export function RefundBadge({ status }: { status: RefundStatus }): JSX.Element {
  return <Badge status={REFUND_LABELS[status]} tone={TONES[status]} />
}
