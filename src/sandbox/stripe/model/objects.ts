// Stripe's objects, cut down to the fields that the simulator keeps. A reference is stored as an id.
import type Stripe from 'stripe'
import type { BillingResource } from '../billing/objects.ts'

export type Common = 'id' | 'object' | 'created'
type Money = 'amount' | 'currency'

export type Customer = Pick<
  Stripe.Customer,
  Common | 'livemode' | 'description' | 'email' | 'name' | 'metadata'
>

export type PaymentError = Pick<
  Stripe.PaymentIntent.LastPaymentError,
  'type' | 'code' | 'decline_code' | 'message' | 'charge'
>

export type Intent = Pick<
  Stripe.PaymentIntent,
  | Common
  | Money
  | 'livemode'
  | 'allowed_payment_method_types'
  | 'amount_capturable'
  | 'amount_received'
  | 'canceled_at'
  | 'cancellation_reason'
  | 'capture_method'
  | 'client_secret'
  | 'description'
  | 'metadata'
  | 'next_action'
  | 'status'
> & {
  customer: string | null
  last_payment_error: PaymentError | null
  latest_charge: string | null
  payment_method: string | null
}

type ChargedCard = Pick<
  Stripe.Charge.PaymentMethodDetails.Card,
  'brand' | 'last4' | 'capture_before'
>

export type Charge = Pick<
  Stripe.Charge,
  | Common
  | Money
  | 'livemode'
  | 'amount_captured'
  | 'amount_refunded'
  | 'captured'
  | 'disputed'
  | 'failure_code'
  | 'failure_message'
  | 'metadata'
  | 'paid'
  | 'refunded'
  | 'status'
> & {
  balance_transaction: string | null
  customer: string | null
  payment_intent: string
  payment_method: string
  payment_method_details: { type: 'card'; card: ChargedCard }
}

export type Session = Pick<
  Stripe.Checkout.Session,
  | Common
  | 'livemode'
  | 'cancel_url'
  | 'client_reference_id'
  | 'customer_email'
  | 'expires_at'
  | 'metadata'
  | 'mode'
  | 'payment_status'
  | 'status'
  | 'ui_mode'
  | 'url'
> & {
  amount_total: number
  currency: string
  customer: string | null
  invoice: string | null
  payment_intent: string | null
  subscription: string | null
  success_url: string
}

export type Refund = Pick<
  Stripe.Refund,
  Common | Money | 'failure_reason' | 'metadata' | 'reason'
> & { charge: string; payment_intent: string; status: 'pending' | 'succeeded' | 'failed' }

export type Dispute = Pick<
  Stripe.Dispute,
  Common | Money | 'livemode' | 'is_charge_refundable' | 'reason' | 'status'
> & { balance_transactions: BalanceTransaction[]; charge: string; payment_intent: string }

export type BalanceTransaction = Pick<
  Stripe.BalanceTransaction,
  Common | Money | 'fee' | 'net' | 'type'
> & { source: string }

export type Resource = Customer | Intent | Charge | Session | Refund | Dispute | BillingResource

export type StripeEvent = Pick<Stripe.Event, Common | 'livemode' | 'api_version' | 'type'> & {
  data: { object: Resource }
}
