import { isAtStripe, type SubscriberStatus } from './machine.ts'
import { emptyState, hasLapsed, type SubscriberState } from './state.ts'

/** A subscription as Stripe reports it. */
export type StripeSubscription = {
  id: string
  customerId: string
  status: string
  items: { id: string; priceId: string; quantity?: number; periodEndsAt: number }[]
  /** When it is set to end, if it is. */
  endsAt: number | null
  createdAt: number
  /** The customer's id here, on one that was made through our Checkout. */
  owner: string | undefined
}

export type PlanTerms = { id: string; role: string; stripePriceId: string }

export type StoredSubscriber = SubscriberState & { id: string; statusSince: number }

const RANKS: Record<string, number> = {
  trialing: 3,
  active: 3,
  past_due: 2,
  unpaid: 2,
  paused: 2,
  incomplete: 1,
}

const rankOf = ({ status }: StripeSubscription): number => RANKS[status] ?? 0

export function canBill(subscription: StripeSubscription): boolean {
  return rankOf(subscription) > 0
}

/**
 * Those of a customer's subscriptions that are ours to follow, the one that counts first: the one in
 * best standing, then the newest. The merchant may sell others, on prices that are no plan's.
 */
export function rankSubscriptions(
  subscriptions: readonly StripeSubscription[],
  held: StoredSubscriber,
  plans: readonly PlanTerms[],
): StripeSubscription[] {
  return subscriptions
    .filter(
      (one) =>
        one.id === held.stripeSubscriptionId || one.owner === held.id || planItem(one, plans).plan,
    )
    .sort((a, b) => rankOf(b) - rankOf(a) || b.createdAt - a.createdAt)
}

/** The item that is a plan's, or else the first. */
export function planItem(
  { items }: StripeSubscription,
  plans: readonly PlanTerms[],
): { item?: StripeSubscription['items'][number]; plan?: PlanTerms } {
  for (const item of items) {
    const plan = plans.find(({ stripePriceId }) => stripePriceId === item.priceId)
    if (plan) return { item, plan }
  }
  return { item: items[0] }
}

/** What a customer has, given the subscription that counts. It depends on no order of events. */
export function stateFromStripe(
  subscription: StripeSubscription | undefined,
  held: StoredSubscriber,
  plans: readonly PlanTerms[],
  now: number,
): SubscriberState {
  if (!subscription) return isAtStripe(held.status) ? emptyState('none') : held
  const isBeforeTrial =
    held.status === 'app_trialing' && subscription.createdAt < held.statusSince - 1000
  if (isBeforeTrial && !canBill(subscription)) return held

  const { item, plan } = planItem(subscription, plans)
  const periodEndsAt = item?.periodEndsAt ?? null
  const { endsAt } = subscription
  const isEnding = endsAt !== null && endsAt <= (periodEndsAt ?? endsAt)
  const status = statusOf(subscription.status, isEnding)
  // An imported one may have kept its last price or period end, and that is no news.
  const expired = held.status === 'expired' ? held : emptyState('expired')
  if (status === 'expired') return expired

  const state = {
    status,
    planId: plan?.id ?? null,
    // A price that was changed at Stripe to one with no plan must not lock a paying customer out.
    role: status === 'incomplete_expired' ? null : (plan?.role ?? held.role),
    stripeSubscriptionId: subscription.id,
    stripePriceId: item?.priceId ?? null,
    periodEndsAt: isEnding ? endsAt : periodEndsAt,
    isEnding,
  }
  // Stripe ends it a little after the second, and we have done so already.
  return hasLapsed(state, now) ? expired : state
}

function statusOf(status: string, isEnding: boolean): Exclude<SubscriberStatus, 'none'> {
  switch (status) {
    case 'trialing':
      return isEnding ? 'canceled' : 'stripe_trialing'
    case 'active':
      return isEnding ? 'canceled' : 'active'
    case 'past_due':
    case 'unpaid':
    case 'incomplete':
    case 'incomplete_expired':
    case 'paused':
      return status
    case 'canceled':
      return 'expired'
    default:
      throw new Error(`Stripe reports a subscription status that is not known here: ${status}`)
  }
}
