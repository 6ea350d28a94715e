import { type Account, stripeId } from '../model/account.ts'
import type { Card } from '../model/cards.ts'
import type { Item, Order, Subscription } from '../model/objects.ts'
import { DAY_SECONDS, payOpenInvoices, startPeriod } from './cycle.ts'
import { createInvoice } from './invoices.ts'
import { lapse, later } from './status.ts'

const INCOMPLETE_SECONDS = 23 * 3600
const TRIAL_NOTICE_SECONDS = 3 * DAY_SECONDS

/** `deferred` leaves a first invoice that costs anything open, without trying a card. */
type Payer = { customer: string; card?: Card; payment: 'present' | 'absent' | 'deferred' }

export function startSubscription(account: Account, order: Order, payer: Payer): Subscription {
  const now = account.clock.seconds()
  const subscription = newSubscription(now, order, payer)
  account.subscriptions.set(subscription.id, subscription)
  later(account, subscription, now + INCOMPLETE_SECONDS, () => {
    if (subscription.status === 'incomplete') lapse(account, subscription)
  })
  startPeriod(account, subscription)
  const { total } = createInvoice(account, subscription, 'subscription_create')
  account.emit('customer.subscription.created', subscription)
  if (payer.payment !== 'deferred' || total === 0)
    payOpenInvoices(account, subscription, payer.payment === 'present')
  if (subscription.trial_end)
    later(account, subscription, Math.max(now, subscription.trial_end - TRIAL_NOTICE_SECONDS), () =>
      account.emit('customer.subscription.trial_will_end', subscription),
    )
  return subscription
}

function newSubscription(now: number, order: Order, { customer, card }: Payer): Subscription {
  const id = stripeId('sub')
  const { price, quantity, trial_period_days: days } = order
  const trialEnd = order.trial_end ?? (days ? now + days * DAY_SECONDS : null)
  const item: Item = {
    id: stripeId('si'),
    object: 'subscription_item',
    created: now,
    current_period_end: now,
    current_period_start: now,
    price,
    quantity,
    subscription: id,
  }
  return {
    id,
    object: 'subscription',
    created: now,
    livemode: false,
    billing_cycle_anchor: trialEnd ?? now,
    billing_mode: { type: 'flexible' },
    cancel_at: null,
    cancel_at_period_end: false,
    canceled_at: null,
    cancellation_details: { reason: null },
    collection_method: 'charge_automatically',
    currency: price.currency,
    customer,
    default_payment_method: card?.ids[0] ?? null,
    ended_at: null,
    items: {
      object: 'list',
      data: [item],
      has_more: false,
      url: `/v1/subscription_items?subscription=${id}`,
    },
    latest_invoice: null,
    metadata: { ...order.metadata },
    pause_collection: null,
    start_date: now,
    status: trialEnd ? 'trialing' : 'incomplete',
    trial_end: trialEnd,
    trial_start: trialEnd ? now : null,
  }
}
