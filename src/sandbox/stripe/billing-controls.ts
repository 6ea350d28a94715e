import { cancelInPortal, changeCard, renewInPortal } from './billing/portal.ts'
import { createPrice } from './billing/prices.ts'
import { findSubscription } from './billing/subscriptions.ts'
import { completeCheckout } from './checkout/customer.ts'
import { findCheckout } from './checkout/sessions.ts'
import type { Account } from './model/account.ts'
import { typedCard } from './model/cards.ts'
import type {
  Invoice,
  Price,
  Proration,
  Recurring,
  RetriesEnd,
  Subscription,
} from './model/objects.ts'

type PriceOptions = {
  /** For a configuration that names its prices before they exist. */
  id?: string
  name?: string
  amount?: number
  currency?: string
  /** With `null`, the price is one-time. */
  interval?: Recurring['interval'] | null
}

export type BillingControls = {
  /** Ten dollars a month, unless told otherwise. */
  createPrice(options?: PriceOptions): Price
  /** Completes a Checkout Session in subscription mode, passing 3-D Secure. A decline throws. */
  subscribe(sessionId: string, card?: string): Subscription
  /** Any test card, even one that could not be saved. With `pay: false`, open invoices wait. */
  setCard(customerId: string, card?: string, options?: { pay?: boolean }): void
  /** The customer's next invoices are paid from this first. */
  setCredit(customerId: string, amount: number): void
  /** The customer's invoices from now on are marked as paid outside Stripe. */
  payOutOfBand(customerId: string): void
  /** Sets `cancel_at` to the period's end, and leaves `cancel_at_period_end` false. */
  cancelInPortal(subscriptionId: string): Subscription
  renewInPortal(subscriptionId: string): Subscription
  /** A failed renewal is tried again 3, 8 and 15 days later. Then it is `canceled`, by default. */
  setAfterRetries(status: RetriesEnd): void
  /** As when test data is deleted: no event is sent. */
  forgetSubscription(id: string): void
  subscriptions(): Subscription[]
  invoices(): Invoice[]
  prorations(): Proration[]
}

export function billingControls(
  account: Account,
  now: <Result>(act: () => Result) => Result,
): BillingControls {
  function change(
    id: string,
    act: (account: Account, subscription: Subscription) => void,
  ): Subscription {
    return now(() => {
      const subscription = findSubscription(account, id)
      act(account, subscription)
      return subscription
    })
  }

  return {
    createPrice({ id, name = 'Plan', amount = 1000, currency = 'usd', interval = 'month' } = {}) {
      const recurring = interval ? { interval, interval_count: 1 } : undefined
      const params = { currency, unit_amount: amount, product_data: { name }, recurring }
      return now(() => createPrice(account, params, id))
    },
    subscribe: (sessionId, card = 'pm_card_visa') =>
      now(() => {
        const id = completeCheckout(account, findCheckout(account, sessionId), typedCard(card))
        return findSubscription(account, id)
      }),
    setCard: (customer, card = 'pm_card_visa', { pay } = {}) =>
      now(() => changeCard(account, customer, typedCard(card), pay)),
    setCredit: (customer, amount) => now(() => void account.credits.set(customer, amount)),
    payOutOfBand: (customer) => now(() => void account.payingOutOfBand.add(customer)),
    cancelInPortal: (id) => change(id, cancelInPortal),
    renewInPortal: (id) => change(id, renewInPortal),
    setAfterRetries(status) {
      account.clock.catchUp()
      account.afterRetries = status
    },
    forgetSubscription: (id) => void change(id, ({ subscriptions }) => subscriptions.delete(id)),
    subscriptions: () => now(() => [...account.subscriptions.values()]),
    invoices: () => now(() => [...account.invoices.values()]),
    prorations: () => now(() => account.prorations),
  }
}
