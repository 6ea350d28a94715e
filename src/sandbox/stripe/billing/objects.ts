// Stripe Billing's objects, cut down in the same way as the others.
import type Stripe from 'stripe'
import type { Common } from '../model/objects.ts'

export type Product = Pick<Stripe.Product, Common | 'livemode' | 'active' | 'name'>

export type Recurring = {
  interval: 'day' | 'week' | 'month' | 'year'
  interval_count: number
  /** No usage is kept, so a metered price bills one unit a period. */
  usage_type?: 'licensed' | 'metered'
}

export type Price = Pick<
  Stripe.Price,
  Common | 'livemode' | 'active' | 'billing_scheme' | 'currency' | 'metadata' | 'nickname' | 'type'
> & { product: string; recurring: Recurring | null; unit_amount: number }

export type RecurringPrice = Price & { recurring: Recurring }

export type Item = Pick<
  Stripe.SubscriptionItem,
  Common | 'current_period_end' | 'current_period_start' | 'subscription'
> & { price: RecurringPrice; quantity: number }

export type Subscription = Pick<
  Stripe.Subscription,
  | Common
  | 'livemode'
  | 'billing_cycle_anchor'
  | 'cancel_at'
  | 'cancel_at_period_end'
  | 'canceled_at'
  | 'collection_method'
  | 'currency'
  | 'ended_at'
  | 'metadata'
  | 'pause_collection'
  | 'start_date'
  | 'status'
  | 'trial_end'
  | 'trial_start'
> & {
  billing_mode: { type: 'flexible' }
  cancellation_details: Pick<Stripe.Subscription.CancellationDetails, 'reason'>
  customer: string
  default_payment_method: string | null
  items: Omit<Stripe.ApiList<Item>, 'data'> & { data: [Item] }
  latest_invoice: string | null
}

export type Invoice = Pick<
  Stripe.Invoice,
  | Common
  | 'livemode'
  | 'amount_due'
  | 'amount_paid'
  | 'amount_paid_off_stripe'
  | 'amount_remaining'
  | 'attempt_count'
  | 'billing_reason'
  | 'currency'
  | 'next_payment_attempt'
  | 'status'
  | 'total'
> & {
  customer: string
  parent: {
    type: 'subscription_details'
    quote_details: null
    subscription_details: { subscription: string; metadata: Stripe.Metadata }
  }
}

export type InvoicePayment = Pick<
  Stripe.InvoicePayment,
  Common | 'amount_paid' | 'currency' | 'payment' | 'status'
> & { invoice: string }

export type PortalSession = Pick<
  Stripe.BillingPortal.Session,
  Common | 'livemode' | 'customer' | 'return_url' | 'url'
>

export type BillingResource = Product | Price | Subscription | Invoice | PortalSession

/** What a subscription is started from. */
export type Order = Pick<Item, 'price' | 'quantity'> & {
  metadata?: Stripe.Metadata
  trial_end?: number
  trial_period_days?: number
}

/** That a proration was asked for. Its amount is not worked out. */
export type Proration = { subscription: string; on: 'price_change' | 'cancel' }

/** The account's setting for a subscription whose last retry has failed. */
export type RetriesEnd = 'canceled' | 'unpaid' | 'paused'
