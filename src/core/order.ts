import type { Machine } from './machine.ts'

export const WORK_STATUSES = ['draft', 'in_progress', 'completed', 'failed'] as const

export const PAYMENT_STATUSES = [
  'idle',
  'awaiting_payment',
  'authorized',
  'paid',
  'failed',
  'cancelled',
] as const

export const FREE_ONLY_PAIRS = ['in_progress/paid', 'failed/paid'] as const

/** An order's status is the pair of its work and its payment, so no other pair can be written. */
export const ORDER_PAIRS = [
  'draft/idle',
  'draft/awaiting_payment',
  'draft/failed',
  'draft/cancelled',
  'in_progress/authorized',
  'completed/authorized',
  'completed/paid',
  'completed/failed',
  'failed/authorized',
  'failed/cancelled',
  ...FREE_ONLY_PAIRS,
] as const

export type OrderPair = (typeof ORDER_PAIRS)[number]

export type OrderEvent =
  | 'pay'
  | 'waive'
  | 'decline'
  | 'abandon'
  | 'authorize'
  | 'complete'
  | 'fail'
  | 'capture'
  | 'release'

export type OrderFacts = { isFree: boolean }

const UNPAID = ['draft/idle', 'draft/failed', 'draft/cancelled'] as const

const merchant = (announce: string) => ({ by: ['merchant'], announce }) as const
const system = (announce: string) => ({ by: ['system'], announce }) as const

export const orderMachine: Machine<OrderPair, OrderEvent, OrderFacts> = {
  name: 'order',
  initial: ['draft/idle'],
  announceStart: 'order.created',
  edges: [
    {
      from: UNPAID,
      on: 'pay',
      to: 'draft/awaiting_payment',
      ...merchant('order.awaiting_payment'),
      guard: ({ isFree }) => (isFree ? 'it is free' : undefined),
    },
    {
      from: UNPAID,
      on: 'waive',
      to: 'in_progress/paid',
      ...merchant('order.authorized'),
      guard: ({ isFree }) => (isFree ? undefined : 'it is not free'),
    },
    {
      from: ['draft/awaiting_payment'],
      on: 'decline',
      to: 'draft/failed',
      ...system('order.payment_failed'),
    },
    {
      from: ['draft/awaiting_payment', 'draft/failed'],
      on: 'abandon',
      to: 'draft/cancelled',
      ...system('order.payment_cancelled'),
    },
    // After a decline, the customer can try another card on the same page.
    {
      from: ['draft/awaiting_payment', 'draft/failed'],
      on: 'authorize',
      to: 'in_progress/authorized',
      ...system('order.authorized'),
    },

    {
      from: ['in_progress/authorized'],
      on: 'complete',
      to: 'completed/authorized',
      ...merchant('order.completed'),
    },
    {
      from: ['in_progress/paid'],
      on: 'complete',
      to: 'completed/paid',
      ...merchant('order.completed'),
    },
    {
      from: ['in_progress/authorized'],
      on: 'fail',
      to: 'failed/authorized',
      ...merchant('order.failed'),
    },
    { from: ['in_progress/paid'], on: 'fail', to: 'failed/paid', ...merchant('order.failed') },

    {
      from: ['completed/authorized'],
      on: 'capture',
      to: 'completed/paid',
      ...system('order.paid'),
    },
    {
      from: ['completed/authorized'],
      on: 'release',
      to: 'completed/failed',
      ...system('order.capture_failed'),
    },
    {
      from: ['in_progress/authorized'],
      on: 'release',
      to: 'failed/cancelled',
      ...system('order.hold_lapsed'),
    },
    {
      from: ['failed/authorized'],
      on: 'release',
      to: 'failed/cancelled',
      ...system('order.released'),
    },
  ],
}

export function splitPair(
  pair: OrderPair,
): [(typeof WORK_STATUSES)[number], (typeof PAYMENT_STATUSES)[number]] {
  return pair.split('/') as ReturnType<typeof splitPair>
}

export function isUnpaid(pair: OrderPair): boolean {
  return UNPAID.some((unpaid) => unpaid === pair)
}
