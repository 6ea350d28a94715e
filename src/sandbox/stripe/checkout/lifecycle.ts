import type { Account, Checkout } from '../model/account.ts'
import { ApiError } from '../model/errors.ts'
import type { Intent, Session } from '../model/objects.ts'
import { cancelIntent, UNPAID } from '../resources/intent-lifecycle.ts'
import { createIntent, findIntent } from '../resources/payment-intents.ts'

export function requireOpen({ status }: Session, done: string): void {
  if (status === 'open') return
  const message =
    `Only Checkout Sessions with a status in ["open"] can be ${done}. ` +
    `This Checkout Session has a status of \`${status}\`.`
  throw new ApiError(400, message)
}

/** Takes the customer's step on the session's intent, which their first attempt creates. */
export function advanceSession(
  account: Account,
  { session, intentData }: Checkout,
  step: (intent: Intent) => void,
): Intent {
  requireOpen(session, 'paid')
  if (session.mode !== 'payment')
    throw new ApiError(400, 'This Checkout Session is for a subscription: use `subscribe`.')
  const { amount_total: amount, currency, customer } = session
  const intent = session.payment_intent
    ? findIntent(account, session.payment_intent)
    : createIntent(account, { ...intentData, amount, currency, customer })
  session.payment_intent = intent.id
  step(intent)
  if (UNPAID.includes(intent.status)) return intent
  session.status = 'complete'
  session.url = null
  // A hold leaves the session unpaid: only its intent tells what became of the money.
  if (intent.status === 'succeeded') session.payment_status = 'paid'
  account.emit('checkout.session.completed', session)
  return intent
}

export function expireSession(account: Account, session: Session): void {
  requireOpen(session, 'expired')
  session.status = 'expired'
  session.url = null
  if (session.payment_intent)
    cancelIntent(account, findIntent(account, session.payment_intent), 'expired')
  account.emit('checkout.session.expired', session)
}
