import { z } from '@hono/zod-openapi'
import type { AppContext } from '../../services/rails/all.ts'
import {
  readSubscription,
  readSubscriptionHistory,
  startTrial,
} from '../../services/rails/stripe/subscriptions/access.ts'
import { createBillingLink } from '../../services/rails/stripe/subscriptions/billing-page.ts'
import {
  prepareCheckout,
  recordCheckout,
} from '../../services/rails/stripe/subscriptions/checkout.ts'
import {
  cancelSubscription,
  changePlan,
  type Managed,
  resumeSubscription,
  syncNow,
} from '../../services/rails/stripe/subscriptions/manage.ts'
import { id, pageOf, time, webUrl } from '../schemas/common.ts'
import {
  checkoutRequest,
  subscription,
  subscriptionHistoryRow,
  trialRequest,
} from '../schemas/subscriptions.ts'
import { type Route, route } from './route.ts'

const PATH = '/v1/customers/{id}/subscription'

/** A change that is made at Stripe, and answered with how the subscription then stands. */
function action<Body>(
  step: string,
  about: Pick<Route<unknown, Body>, 'name' | 'summary' | 'description' | 'body'>,
  act: (context: AppContext, managed: Managed, body: Body) => Promise<unknown>,
): Route {
  return route({
    ...about,
    method: 'post',
    path: `${PATH}/${step}`,
    roles: ['merchant'],
    response: subscription,
    async handle({ context, principal, id, body, commit }) {
      const managed = { id, merchantId: principal.id, actor: principal }
      await act(context, managed, body)
      const view = await readSubscription(context, managed)
      return commit(async () => view)
    },
  })
}

export const subscriptionRoutes: Route[] = [
  route({
    method: 'get',
    path: PATH,
    name: 'getSubscription',
    summary: 'Check whether a customer has access, and in which role',
    roles: ['merchant'],
    response: subscription,
    handle: ({ context, principal, id }) =>
      readSubscription(context, { id, merchantId: principal.id }),
  }),
  route({
    method: 'get',
    path: `${PATH}/history`,
    name: 'getSubscriptionHistory',
    summary: "Read the subscription's history, oldest first",
    roles: ['merchant'],
    response: pageOf(subscriptionHistoryRow),
    async handle({ context, principal, id }) {
      const data = await readSubscriptionHistory(context, { id, merchantId: principal.id })
      return { data, nextCursor: null }
    },
  }),
  route({
    method: 'post',
    path: `${PATH}/trial`,
    name: 'startTrial',
    summary: 'Start a trial with no card',
    description:
      'Safe to call at every log-in: after any trial or subscription it changes nothing.',
    roles: ['merchant'],
    body: trialRequest,
    response: subscription,
    handle: ({ principal, id, body, commit }) =>
      commit((work) => startTrial(work, principal, id, body)),
  }),
  route({
    method: 'post',
    path: `${PATH}/checkout`,
    name: 'startSubscriptionCheckout',
    summary: 'Get a Stripe Checkout page on which to subscribe',
    description: 'It ends any earlier page. What is left of a trial is kept.',
    roles: ['merchant'],
    body: checkoutRequest,
    response: z.object({ url: z.string() }),
    async handle({ context, principal, id, body, commit }) {
      const request = { successUrl: `${context.publicUrl}/subscription/started`, ...body }
      const prepared = await prepareCheckout(context, { id, merchantId: principal.id }, request)
      return commit((work) => recordCheckout(work, prepared))
    },
  }),
  action(
    'change-plan',
    {
      name: 'changePlan',
      summary: 'Move to another plan now',
      description: 'Stripe puts the prorated difference on the next invoice.',
      body: z.strictObject({ planId: id }),
    },
    (context, managed, { planId }) => changePlan(context, managed, planId),
  ),
  action(
    'cancel',
    {
      name: 'cancelSubscription',
      summary: 'Cancel at period end, or at once',
      body: z.strictObject({ immediately: z.boolean().default(false) }),
    },
    cancelSubscription,
  ),
  action(
    'resume',
    { name: 'resumeSubscription', summary: 'Take back a cancellation before the period ends' },
    resumeSubscription,
  ),
  action('sync', { name: 'syncSubscription', summary: 'Read it afresh from Stripe' }, syncNow),
  route({
    method: 'post',
    path: `${PATH}/billing-link`,
    name: 'createBillingLink',
    summary: "Get a link to the customer's billing page, good for an hour",
    roles: ['merchant'],
    body: z.strictObject({ returnUrl: webUrl.optional() }),
    response: z.object({ url: z.string(), expiresAt: time }),
    handle: ({ principal, id, body, commit }) =>
      commit((work) =>
        createBillingLink(work, { id, merchantId: principal.id }, body.returnUrl ?? null),
      ),
  }),
]
