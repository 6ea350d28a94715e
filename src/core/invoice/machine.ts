import type { Machine } from '../machine.ts'
import type { Ratio } from '../ratio.ts'

export const INVOICE_STATUSES = [
  'created',
  'pending',
  'partial',
  'confirming',
  'paid',
  'expired',
  'cancelled',
  'refunded',
] as const

export type InvoiceStatus = (typeof INVOICE_STATUSES)[number]

export type InvoiceEvent =
  | 'open'
  | 'expire'
  | 'cancel'
  | 'lapse'
  | 'underpay'
  | 'cover'
  | 'confirm'
  | 'reorg'
  | 'force_complete'
  | 'waive'
  | 'refund'

export type InvoiceFacts = { allReceivedIsConfirmed: boolean; isFree: boolean }

export const invoiceMachine: Machine<InvoiceStatus, InvoiceEvent, InvoiceFacts> = {
  name: 'invoice',
  initial: ['created'],
  edges: [
    { from: ['created'], on: 'open', to: 'pending', by: ['system'] },
    { from: ['created', 'pending'], on: 'expire', to: 'expired', by: ['system'] },
    {
      from: ['created', 'pending', 'partial'],
      on: 'cancel',
      to: 'cancelled',
      by: ['merchant', 'admin'],
    },
    { from: ['partial'], on: 'lapse', to: 'cancelled', by: ['system'] },
    { from: ['pending'], on: 'underpay', to: 'partial', by: ['system'] },
    { from: ['pending', 'partial'], on: 'cover', to: 'confirming', by: ['system'] },
    { from: ['confirming'], on: 'confirm', to: 'paid', by: ['system'] },
    {
      from: ['confirming', 'partial'],
      on: 'reorg',
      to: 'pending',
      by: ['system'],
      announce: 'invoice.reorged',
    },
    {
      from: ['partial'],
      on: 'force_complete',
      to: 'paid',
      by: ['admin'],
      guard: ({ allReceivedIsConfirmed }) =>
        allReceivedIsConfirmed ? undefined : 'the money received is not confirmed yet',
    },
    {
      from: ['created'],
      on: 'waive',
      to: 'paid',
      by: ['system'],
      guard: ({ isFree }) => (isFree ? undefined : 'it is not free'),
    },
    { from: ['paid'], on: 'refund', to: 'refunded', by: ['admin'] },
  ],
}

/** Nothing has been received, so the deadline applies. */
export function canExpire(status: InvoiceStatus): boolean {
  return status === 'created' || status === 'pending'
}

/** A part payment lifts the deadline, unless it is below the invoice's `earnest`. */
export function hasDeadline(
  { status, earnest }: { status: InvoiceStatus; earnest: Ratio | null },
  paid?: Ratio,
): boolean {
  return (
    canExpire(status) ||
    (status === 'partial' && earnest !== null && paid?.isBelow(earnest) === true)
  )
}

export function wantsMoney(status: InvoiceStatus): boolean {
  return canExpire(status) || status === 'partial'
}

export function hasEnded(status: InvoiceStatus): boolean {
  return status === 'expired' || status === 'cancelled' || status === 'refunded'
}
