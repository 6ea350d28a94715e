import { canBill, type StripeSubscription } from '../../../../core/subscription/reading.ts'
import type { StripeApi } from '../../../../gateways/stripe/api.ts'
import { isRefused } from '../../../../gateways/stripe/failure.ts'
import { clearAlert } from '../../../kernel/alerts.ts'
import { type Context, inTransaction } from '../../../kernel/context.ts'
import { alertOn } from './alert.ts'
import type { Look } from './stripe-state.ts'

/**
 * A running subscription that one from our Checkout takes the place of. It is the older of the two,
 * unless both are from our Checkout and the newer has failed before the older could be ended.
 */
export function replacedIn({ subscriber, subscriptions }: Look): StripeSubscription | undefined {
  const [current, ...others] = subscriptions
  if (current?.owner !== subscriber.id) return undefined
  return others.find(
    (other) =>
      canBill(other) && (other.createdAt <= current.createdAt || other.owner === subscriber.id),
  )
}

/** Leaves one subscription billing, or says that a person must. True if Stripe has changed. */
export async function endReplaced(
  context: Context,
  stripe: StripeApi,
  look: Look,
): Promise<boolean> {
  const replaced = replacedIn(look)
  const refusal = replaced && (await end(stripe, replaced))
  if (replaced && !refusal) return true

  const renewing = look.subscriptions.filter(
    (one) => canBill(one) && one.endsAt === null && one.status !== 'incomplete',
  )
  if (!replaced && renewing.length < 2) {
    await inTransaction(context, (work) =>
      clearAlert(work, 'two_subscriptions', look.subscriber.id),
    )
    return false
  }
  const what = replaced
    ? `has replaced ${replaced.id}, which Stripe refuses to end (${refusal}). End it at Stripe`
    : `has subscriptions billing side by side, ${renewing.map(({ id }) => id).join(' and ')}. End all but one at Stripe`
  await inTransaction(context, (work) => alertOn(work, look.subscriber, 'two_subscriptions', what))
  return false
}

/** Gives Stripe's reason, if it refuses and the subscription runs on. */
async function end(stripe: StripeApi, replaced: StripeSubscription): Promise<string | undefined> {
  try {
    await stripe.endNow(replaced.id, { creditUnusedTime: replaced.status === 'active' })
    return undefined
  } catch (error) {
    if (!isRefused(error)) throw error
    const after = await stripe.subscription(replaced.id)
    return after && canBill(after) ? error.message : undefined
  }
}
