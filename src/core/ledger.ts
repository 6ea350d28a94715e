import { type Address, assetKey } from './chain.ts'
import { type Method, methodOf } from './method.ts'

/** Each kind of posting debits one account and credits another, by the same amount. */
export const POSTINGS = {
  receipt: { debit: 'deposits', credit: 'received' },
  sweep: { debit: 'treasury', credit: 'deposits' },
  /** A token's issuer has moved money out of a deposit address. */
  seizure: { debit: 'lost', credit: 'deposits' },
  /** A token or a chain that is not watched, so that no receipt came first. */
  recovery: { debit: 'treasury', credit: 'recovered' },
  operator_refund: { debit: 'refunded', credit: 'operator_wallet' },
  admin_refund: { debit: 'refunded', credit: 'admin_wallet' },
  gas: { debit: 'gas', credit: 'operator_wallet' },

  card_receipt: { debit: 'stripe', credit: 'received' },
  card_refund: { debit: 'refunded', credit: 'stripe' },
  order_capture: { debit: 'stripe', credit: 'received' },
  order_refund: { debit: 'refunded', credit: 'stripe' },
  subscription_payment: { debit: 'stripe', credit: 'received' },
  subscription_refund: { debit: 'refunded', credit: 'stripe' },
  /** Stripe withdraws the money until the dispute is decided. */
  dispute: { debit: 'disputed', credit: 'stripe' },
  dispute_won: { debit: 'stripe', credit: 'disputed' },
  dispute_lost: { debit: 'charged_back', credit: 'disputed' },
  stripe_fee: { debit: 'fees', credit: 'stripe' },
  dispute_fee: { debit: 'fees', credit: 'stripe' },

  /** Money that was received, in any form, becomes a debt to a customer. */
  balance_credit: { debit: 'funded', credit: 'customer_available' },
  balance_hold: { debit: 'customer_available', credit: 'customer_held' },
  balance_spend: { debit: 'customer_available', credit: 'spent' },
  held_spend: { debit: 'customer_held', credit: 'spent' },
  /** A top-up is refunded. */
  held_withdrawal: { debit: 'customer_held', credit: 'funded' },
  balance_refund: { debit: 'spent', credit: 'customer_available' },
} as const

export type PostingKind = keyof typeof POSTINGS

export type Account = (typeof POSTINGS)[PostingKind]['debit' | 'credit']

/** What a ledger amount counts: an asset on a chain, or a currency. */
export function unitOf(money: {
  chain: string
  asset: string
  tokenAddress: Address | null
}): string {
  return methodOf(money) === 'crypto'
    ? assetKey(money.chain, money.tokenAddress)
    : `fiat:${money.asset}`
}

/** A refund to a balance moves no money out, and is booked on the customer's accounts alone. */
export function refundKind(refund: {
  method: Method
  operatorTransactionId: string | null
}): PostingKind | undefined {
  if (refund.method === 'balance') return undefined
  if (refund.method === 'card') return 'card_refund'
  return refund.operatorTransactionId ? 'operator_refund' : 'admin_refund'
}
