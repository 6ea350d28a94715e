import { answerChallenge, authenticate, offerCard, pay } from '../checkout/lifecycle.ts'
import type { Account, Checkout } from '../model/account.ts'
import { typedCard } from '../model/cards.ts'
import { ApiError } from '../model/errors.ts'
import type { Intent, PaymentError } from '../model/objects.ts'

export type Outcome = { intent: Intent; error?: never } | { intent?: never; error: PaymentError }

/** Acts on a stand-in's form, which holds either a card or the answer to a challenge. */
export function submit(account: Account, id: string, form: Record<string, unknown>): Outcome {
  try {
    const intent = form.challenge
      ? authenticate(account, id, form.challenge === 'pass')
      : pay(account, id, String(form.card ?? ''))
    return intent.last_payment_error ? { error: intent.last_payment_error } : { intent }
  } catch (error) {
    if (!(error instanceof ApiError)) throw error
    const { type, code, message } = error.body.error
    return { error: { type, code, message } }
  }
}

/** The same for a Checkout Session in subscription mode. Gives the reason if it is refused. */
export function submitSubscription(
  account: Account,
  checkout: Checkout,
  form: Record<string, unknown>,
): string | undefined {
  return refusalOf(() => {
    if (form.challenge) answerChallenge(account, checkout, form.challenge === 'pass')
    else offerCard(account, checkout, typedCard(String(form.card ?? '')))
  })
}

export function refusalOf(act: () => void): string | undefined {
  try {
    act()
    return undefined
  } catch (error) {
    if (error instanceof ApiError) return error.message
    throw error
  }
}
