// What a customer does, whether through a page or a test's control. An id is an intent's or a
// Checkout Session's.

import { startSubscription } from '../billing/start.ts'
import type { Account, Checkout } from '../model/account.ts'
import { type Card, requireAccepted, typedCard } from '../model/cards.ts'
import { ApiError } from '../model/errors.ts'
import type { Intent } from '../model/objects.ts'
import { createCustomer } from '../resources/customers.ts'
import { authenticateIntent, confirmIntent } from '../resources/intent-lifecycle.ts'
import { findIntent } from '../resources/payment-intents.ts'
import { advanceSession, requireOpen } from './lifecycle.ts'

export function pay(account: Account, id: string, cardNumber: string): Intent {
  const card = typedCard(cardNumber)
  return takeStep(account, id, (intent) => confirmIntent(account, intent, card))
}

export function authenticate(account: Account, id: string, passes: boolean): Intent {
  return takeStep(account, id, (intent) => authenticateIntent(account, intent, passes))
}

function takeStep(account: Account, id: string, step: (intent: Intent) => void): Intent {
  for (const checkout of account.checkouts.values())
    if (checkout.session.id === id || checkout.session.payment_intent === id)
      return advanceSession(account, checkout, step)
  const intent = findIntent(account, id)
  step(intent)
  return intent
}

/** In subscription mode. A refusal is thrown, and leaves the session open with no subscription. */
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
