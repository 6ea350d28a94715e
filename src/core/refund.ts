import type { Machine } from './machine.ts'

export const REFUND_STATUSES = [
  'awaiting_destination',
  'awaiting_send',
  'sending',
  'completed',
  'failed',
  'canceled',
] as const

export type RefundStatus = (typeof REFUND_STATUSES)[number]

export type RefundEvent =
  'claim' | 'redirect' | 'send' | 'complete' | 'fail' | 'cancel' | 'reorg' | 'bounce'

export type RefundFacts = {
  /** Why the invoice's position does not cover it, if it does not. */
  uncovered: string | undefined
  /** The server has sent it, by the operator wallet or through Stripe, and it can still arrive. */
  isInFlight: boolean
  /** A browser wallet was asked to pay it, and may have done so. */
  isHeld: boolean
}

const UNSENT = ['awaiting_destination', 'awaiting_send', 'failed'] as const

function unlessHeld({ isHeld }: RefundFacts): string | undefined {
  return isHeld
    ? 'a wallet may have paid it already, so record its transaction or confirm that it sent nothing'
    : undefined
}

export const refundMachine: Machine<RefundStatus, RefundEvent, RefundFacts> = {
  name: 'refund',
  // A card or a balance needs no address, and a refund from Stripe's dashboard is under way already.
  initial: ['awaiting_destination', 'awaiting_send', 'sending'],
  edges: [
    { from: ['awaiting_destination'], on: 'claim', to: 'awaiting_send', by: ['customer'] },
    { from: UNSENT, on: 'redirect', to: 'awaiting_send', by: ['admin'], guard: unlessHeld },
    {
      from: ['awaiting_send', 'failed'],
      on: 'send',
      to: 'sending',
      by: ['admin'],
      guard: (facts) => facts.uncovered ?? unlessHeld(facts),
    },
    { from: ['sending'], on: 'complete', to: 'completed', by: ['system'] },
    {
      from: ['sending'],
      on: 'fail',
      to: 'failed',
      by: ['system', 'admin'],
      guard: ({ isInFlight }) =>
        isInFlight ? 'the server has sent it, and it may still arrive' : undefined,
    },
    { from: UNSENT, on: 'cancel', to: 'canceled', by: ['system', 'admin'], guard: unlessHeld },
    { from: ['completed'], on: 'reorg', to: 'sending', by: ['system'], announce: 'refund.reorged' },
    { from: ['completed'], on: 'bounce', to: 'failed', by: ['system'] },
  ],
}

export function isUnsent(status: RefundStatus): boolean {
  return UNSENT.some((unsent) => unsent === status)
}
