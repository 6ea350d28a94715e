// What a customer does, whether through a stand-in or a test's control. An id is an intent's or a
// Checkout Session's.

import { advanceSession } from './checkout/lifecycle.ts'
import type { Account } from './model/account.ts'
import { typedCard } from './model/cards.ts'
import type { Intent } from './model/objects.ts'
import { authenticateIntent, confirmIntent } from './resources/intent-lifecycle.ts'
import { findIntent } from './resources/payment-intents.ts'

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
