import { z } from 'zod'
import { type Endpoint, endpoint, PAGING, page } from '../api/endpoint.ts'
import { flag, listOf, text } from '../api/params.ts'
import type { Account } from '../model/account.ts'
import { cardById } from '../model/cards.ts'
import { ApiError, find } from '../model/errors.ts'
import type { Subscription } from '../model/objects.ts'
import { customerId } from '../resources/customers.ts'
import { resume } from './cycle.ts'
import { hasTrial, ORDER_TERMS, orderOf, requireFuture } from './orders.ts'
import { startSubscription } from './start.ts'
import { endSubscription, hasEnded } from './status.ts'
import { ITEM, PRORATION, UPDATE, updateSubscription } from './update.ts'

const PATH = '/v1/subscriptions'

const CREATE = {
  ...ORDER_TERMS,
  customer: text,
  items: listOf(z.strictObject(ITEM)),
  default_payment_method: text.optional(),
  payment_behavior: z.enum(['allow_incomplete', 'default_incomplete']).optional(),
}
const LIST = {
  ...PAGING,
  customer: text.optional(),
  status: z
    .enum([
      'active',
      'all',
      'canceled',
      'ended',
      'incomplete',
      'incomplete_expired',
      'past_due',
      'paused',
      'trialing',
      'unpaid',
    ])
    .optional(),
}
const CANCEL = { prorate: flag.optional(), invoice_now: flag.optional() }
const RESUME = {
  billing_cycle_anchor: z.strictObject({ type: z.literal('now') }).optional(),
  proration_behavior: PRORATION,
}

export function findSubscription(account: Account, id: string): Subscription {
  return find(account.subscriptions, 'subscription', id)
}

function createSubscription(
  account: Account,
  params: z.output<z.ZodObject<typeof CREATE>>,
): Subscription {
  const { customer, items, default_payment_method: method, payment_behavior, ...terms } = params
  customerId(account, customer)
  const order = orderOf(account, items, terms)
  requireFuture(account, order.trial_end, 'trial_end')
  const card = method ? cardById(method) : undefined
  const payment = payment_behavior === 'default_incomplete' ? 'deferred' : 'absent'
  const isChargedNow = payment === 'absent' && !hasTrial(order) && order.price.unit_amount > 0
  if (isChargedNow && !card && !account.defaultCards.has(customer)) {
    const message = 'This customer has no attached payment source or default payment method.'
    throw new ApiError(400, message, { code: 'resource_missing' })
  }
  return startSubscription(account, order, { customer, card, payment })
}

function hasStatus(subscription: Subscription, wanted: string | undefined): boolean {
  if (!wanted) return subscription.status !== 'canceled'
  if (wanted === 'ended') return hasEnded(subscription)
  return wanted === 'all' || wanted === subscription.status
}

export const SUBSCRIPTION_ENDPOINTS: readonly Endpoint[] = [
  endpoint('POST', PATH, CREATE, createSubscription),
  endpoint('GET', `${PATH}/:id`, {}, (account, _, id) => findSubscription(account, id)),
  endpoint('GET', PATH, LIST, (account, params) => {
    const customer = customerId(account, params.customer)
    return page(
      PATH,
      account.subscriptions,
      params,
      (one) => (!customer || one.customer === customer) && hasStatus(one, params.status),
    )
  }),

  endpoint('POST', `${PATH}/:id`, UPDATE, (account, changes, id) => {
    const subscription = findSubscription(account, id)
    updateSubscription(account, subscription, changes)
    return subscription
  }),

  endpoint('DELETE', `${PATH}/:id`, CANCEL, (account, { prorate }, id) => {
    const subscription = findSubscription(account, id)
    // Although it can still be retrieved.
    if (hasEnded(subscription))
      throw new ApiError(404, `No such subscription: '${id}'`, {
        code: 'resource_missing',
        param: 'id',
      })
    if (prorate) account.prorations.push({ subscription: id, on: 'cancel' })
    endSubscription(account, subscription)
    return subscription
  }),

  endpoint('POST', `${PATH}/:id/resume`, RESUME, (account, _, id) => {
    const subscription = findSubscription(account, id)
    if (subscription.status !== 'paused')
      throw new ApiError(400, 'You can only resume a subscription if it is `paused`.')
    resume(account, subscription)
    return subscription
  }),
]
