// A customer's steps in a Checkout Session in subscription mode. A refusal is thrown, and leaves
// the session open with no subscription.

import { requireOpen } from './lifecycle.ts'
import type { Account, Checkout } from '../model/account.ts'
import { type Card, requireAccepted } from '../model/cards.ts'
import { ApiError } from '../model/errors.ts'
import { createCustomer } from '../resources/customers.ts'
import { startSubscription } from '../billing/start.ts'

export function offerCard(account: Account, checkout: Checkout, card: Card): void {
  requireOpen(checkout.session, 'paid')
  checkout.challenged = undefined
  if (card.quirk === 'authenticates') checkout.challenged = card
  else completeCheckout(account, checkout, card)
}

export function answerChallenge(account: Account, checkout: Checkout, passes: boolean): void {
  const card = checkout.challenged
  checkout.challenged = undefined
  if (!card || !passes)
    throw new ApiError(402, 'We are unable to authenticate your payment method.')
  completeCheckout(account, checkout, card)
}

export function completeCheckout(
  account: Account,
  { session, order }: Checkout,
  card: Card,
): string {
  if (!order) throw new ApiError(400, 'This Checkout Session is for a payment: use `pay`.')
  requireOpen(session, 'paid')
  requireAccepted(card, session.amount_total > 0 ? 'charge' : 'save')
  const email = session.customer_email ?? undefined
  const customer = session.customer ?? createCustomer(account, { email, metadata: {} }).id
  const subscription = startSubscription(account, order, { customer, card, payment: 'present' })
  session.customer = customer
  session.invoice = subscription.latest_invoice
  session.payment_status = session.amount_total > 0 ? 'paid' : 'no_payment_required'
  session.status = 'complete'
  session.subscription = subscription.id
  session.url = null
  account.emit('checkout.session.completed', session)
  return subscription.id
}
