// The billing portal's sessions, and what a customer does in one.

import { type Endpoint, endpoint } from '../api/endpoint.ts'
import { text, webUrl } from '../api/params.ts'
import { type Account, stripeId } from '../model/account.ts'
import type { Card } from '../model/cards.ts'
import { find } from '../model/errors.ts'
import type { PortalSession, Subscription } from '../model/objects.ts'
import { customerId } from '../resources/customers.ts'
import { hasEnded, payOpenInvoices } from './cycle.ts'
import { updateSubscription } from './update.ts'

const CREATE = { customer: text, return_url: webUrl.optional() }

export function liveSubscriptions(account: Account, customer: string): Subscription[] {
  return [...account.subscriptions.values()].filter(
    (one) => one.customer === customer && !hasEnded(one),
  )
}

export function cancelInPortal(account: Account, subscription: Subscription): void {
  updateSubscription(account, subscription, { cancel_at: 'max_period_end' })
}

export function renewInPortal(account: Account, subscription: Subscription): void {
  updateSubscription(account, subscription, { cancel_at: null })
}

/** The card becomes that of the customer and of all their subscriptions. */
export function changeCard(account: Account, customer: string, card: Card, paysNow = true): void {
  account.defaultCards.set(find(account.customers, 'customer', customer).id, card)
  for (const subscription of liveSubscriptions(account, customer)) {
    if (subscription.default_payment_method !== card.ids[0]) {
      subscription.default_payment_method = card.ids[0]
      account.emit('customer.subscription.updated', subscription)
    }
    if (paysNow) payOpenInvoices(account, subscription, true)
  }
}

export const PORTAL_ENDPOINTS: readonly Endpoint[] = [
  endpoint('POST', '/v1/billing_portal/sessions', CREATE, (account, { customer, return_url }) => {
    customerId(account, customer)
    const id = stripeId('bps')
    const session: PortalSession = {
      id,
      object: 'billing_portal.session',
      created: account.clock.seconds(),
      livemode: false,
      customer,
      return_url: return_url ?? null,
      url: `${account.simulatorUrl}/p/session/${id}`,
    }
    account.portals.set(id, session)
    account.emit('billing_portal.session.created', session)
    return session
  }),
]
