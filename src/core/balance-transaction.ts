import type { Machine } from './machine.ts'

export const TRANSACTION_STATUSES = [
  'pending',
  'completed',
  'failed',
  'canceled',
  'refunded',
] as const

export type TransactionStatus = (typeof TRANSACTION_STATUSES)[number]

export type TransactionEvent = 'complete' | 'fail' | 'cancel' | 'refund'

/** One movement of a customer's balance. */
export const transactionMachine: Machine<TransactionStatus, TransactionEvent, undefined> = {
  name: 'transaction',
  initial: ['pending'],
  edges: [
    { from: ['pending'], on: 'complete', to: 'completed', by: ['system'] },
    { from: ['pending'], on: 'fail', to: 'failed', by: ['system'] },
    { from: ['pending'], on: 'cancel', to: 'canceled', by: ['system'] },
    { from: ['completed'], on: 'refund', to: 'refunded', by: ['system'] },
  ],
}

/** Money from outside that has reached the balance, whether or not it was refunded since. */
export function isFunding({
  purpose,
  status,
}: {
  purpose: string
  status: TransactionStatus
}): boolean {
  return purpose === 'funds' && (status === 'completed' || status === 'refunded')
}

/** A transaction's `method` for money that came or went by card. */
export const BY_CARD = 'stripe'
