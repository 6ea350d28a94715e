import type { Owned } from '../../../../core/actor.ts'
import { isId } from '../../../../core/ids.ts'
import { inOrderOfClaim, type StripeSubscription } from '../../../../core/subscription/reading.ts'
import type { Session } from '../../../../db/database.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import { plansOf } from '../../../../db/queries/subscriptions.ts'
import type { StripeApi } from '../../../../gateways/stripe/api.ts'
import { unlessMissing } from '../../../../gateways/stripe/failure.ts'
import { loadCustomer } from '../../../accounts/customers.ts'
import type { Context } from '../../../kernel/context.ts'
import type { Plan } from './plans.ts'
import type { Subscriber } from './subscriber.ts'
import { readSubscriber } from './record.ts'

/** A subscriber as they were read, and how Stripe stood just afterwards. */
export type Look = {
  subscriber: Subscriber
  plans: Plan[]
  /** The one that counts is first. */
  subscriptions: StripeSubscription[]
  isSessionOpen: boolean
}

export async function lookAt({ db }: Context, stripe: StripeApi, owned: Owned): Promise<Look> {
  const subscriber = await readSubscriber(db, owned)
  const { stripeCustomerId } = await loadCustomer(db, owned)
  const { sessionId, stripeSubscriptionId: heldId } = subscriber
  const plans = await plansOf(db, { merchantId: owned.merchantId })
  // The session is read first: once it is seen closed, what it made is in the list.
  const session = sessionId ? await unlessMissing(stripe.session(sessionId)) : undefined
  // An import may have given a subscription's id alone.
  const customerId = stripeCustomerId ?? (heldId && (await stripe.subscription(heldId))?.customerId)
  const all = customerId ? await stripe.subscriptions(customerId) : []
  // The merchant may have changed the customer's Stripe id since these were made.
  for (const id of [heldId, session?.subscriptionId]) {
    const unlisted = id && !all.some((one) => one.id === id) && (await stripe.subscription(id))
    if (unlisted) all.push(unlisted)
  }
  const subscriptions: StripeSubscription[] = []
  for (const one of inOrderOfClaim(all, subscriber, plans))
    if (!(await isAnothers(db, one, subscriber))) subscriptions.push(one)
  return { subscriber, plans, subscriptions, isSessionOpen: session?.isOpen ?? false }
}

/** Two customers can share one Stripe customer, and must not share what one of them bought. */
async function isAnothers(
  session: Session,
  { id, owner }: StripeSubscription,
  held: Subscriber,
): Promise<boolean> {
  if (!owner || owner === held.id || id === held.stripeSubscriptionId || !isId(owner)) return false
  return (await findRow(session, 'customers', owner))?.merchantId === held.merchantId
}
