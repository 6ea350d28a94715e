import { type BillingControls, billingControls } from './billing-controls.ts'
import { authenticate, pay } from './checkout/customer.ts'
import { expireSession } from './checkout/lifecycle.ts'
import type { Account, Pricing } from './model/account.ts'
import type {
  BalanceTransaction,
  Charge,
  Dispute,
  Intent,
  Refund,
  Session,
  StripeEvent,
} from './model/objects.ts'
import { latestCharge } from './resources/charges.ts'
import {
  closeDispute,
  type DisputeOptions,
  disputeCharge,
  escalateInquiry,
  findDispute,
} from './resources/disputes.ts'
import { cancelIntent, captureIntent } from './resources/intent-lifecycle.ts'
import { findIntent } from './resources/payment-intents.ts'
import { createRefund, failRefund, findRefund, settleRefund } from './resources/refunds.ts'

/**
 * An account's keys, and what its customers, their banks and its dashboard can do. Results are
 * copies, lists are oldest first, and what Stripe would not allow throws.
 */
export type SimulatedAccount = Pick<
  Account,
  'id' | 'secretKey' | 'publishableKey' | 'webhookSecret'
> &
  BillingControls & {
    setWebhookUrl(url: string | undefined): void
    /** Pays an intent or a Checkout Session. A decline is in the result's `last_payment_error`. */
    pay(id: string, card?: string): Intent
    /** Passes or fails the 3-D Secure challenge of an intent or a Checkout Session. */
    authenticate(id: string, passes?: boolean): Intent
    /** For the unfinished intent of a Checkout Session, this expires the session. */
    cancel(intentId: string): Intent
    capture(intentId: string): Intent
    refund(intentId: string, amount?: number): Refund
    settleRefund(id: string): Refund
    failRefund(id: string): Refund
    startRefundsPending(pending?: boolean): void
    /** For all that is not in dispute already, unless an amount is given. */
    dispute(intentId: string, options?: DisputeOptions): Dispute
    /** These two take a dispute's id, or an intent's for its latest dispute. */
    escalateInquiry(id: string): Dispute
    closeDispute(id: string, outcome: 'won' | 'lost'): Dispute
    /** An account pays no fees until this is called. */
    setPricing(pricing: Partial<Pricing>): void
    disputes(): Dispute[]
    /** Those of charges and disputes. A refund has none here. */
    balanceTransactions(): BalanceTransaction[]
    intents(): Intent[]
    charges(): Charge[]
    sessions(): Session[]
    refunds(): Refund[]
    events(): StripeEvent[]
  }

export function accountControls(account: Account): SimulatedAccount {
  function now<Result>(act: () => Result): Result {
    account.clock.catchUp()
    return structuredClone(act())
  }
  function change<Item>(item: Item, act: (account: Account, item: Item) => void): Item {
    return now(() => {
      act(account, item)
      return item
    })
  }

  const { id, secretKey, publishableKey, webhookSecret } = account
  return {
    ...billingControls(account, now),
    id,
    secretKey,
    publishableKey,
    webhookSecret,
    setWebhookUrl(url) {
      account.webhookUrl = url
    },
    pay: (id, card = 'pm_card_visa') => now(() => pay(account, id, card)),
    authenticate: (id, passes = true) => now(() => authenticate(account, id, passes)),
    cancel: (id) => change(findIntent(account, id), cancelInDashboard),
    capture: (id) => change(findIntent(account, id), captureIntent),
    refund: (id, amount) => now(() => createRefund(account, { payment_intent: id, amount })),
    settleRefund: (id) => change(findRefund(account, id), settleRefund),
    failRefund: (id) => change(findRefund(account, id), failRefund),
    startRefundsPending(pending = true) {
      account.refundsStartPending = pending
    },
    dispute: (id, options) =>
      now(() => disputeCharge(account, latestCharge(account, findIntent(account, id)), options)),
    escalateInquiry: (id) => change(findDispute(account, id), escalateInquiry),
    closeDispute: (id, outcome) =>
      change(findDispute(account, id), (_, dispute) => closeDispute(account, dispute, outcome)),
    setPricing(pricing) {
      Object.assign(account.pricing, pricing)
    },
    disputes: () => now(() => [...account.disputes.values()]),
    balanceTransactions: () => now(() => [...account.balanceTransactions.values()]),
    intents: () => now(() => [...account.intents.values()]),
    charges: () => now(() => [...account.charges.values()]),
    sessions: () => now(() => [...account.checkouts.values()].map(({ session }) => session)),
    refunds: () => now(() => [...account.refunds.values()]),
    events: () => now(() => [...account.events.values()]),
  }
}

function cancelInDashboard(account: Account, intent: Intent): void {
  const open = [...account.checkouts.values()].find(
    ({ session }) => session.payment_intent === intent.id && session.status === 'open',
  )
  if (open) expireSession(account, open.session)
  else cancelIntent(account, intent, 'requested_by_customer')
}
