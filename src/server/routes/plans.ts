import {
  createPlan,
  listPlans,
  lookUpPrice,
  updatePlan,
} from '../../services/rails/stripe/subscriptions/plans.ts'
import { changeSettings, readSettings } from '../../services/rails/stripe/subscriptions/settings.ts'
import { pageOf } from '../schemas/common.ts'
import { newPlan, plan, planChanges, subscriptionSettings } from '../schemas/subscriptions.ts'
import { type Route, route } from './route.ts'

export const planRoutes: Route[] = [
  route({
    method: 'post',
    path: '/v1/plans',
    name: 'createPlan',
    summary: 'Give a Stripe price a name and a role',
    roles: ['merchant'],
    body: newPlan,
    status: 201,
    response: plan,
    async handle({ context, principal, body, commit }) {
      const price = await lookUpPrice(context, principal.id, body.stripePriceId)
      return commit((work) => createPlan(work, principal.id, { ...body, price }))
    },
  }),
  route({
    method: 'get',
    path: '/v1/plans',
    name: 'listPlans',
    summary: 'List plans, oldest first',
    roles: ['merchant'],
    response: pageOf(plan),
    handle: async ({ context, principal }) => ({
      data: await listPlans(context.db, principal.id),
      nextCursor: null,
    }),
  }),
  route({
    method: 'patch',
    path: '/v1/plans/{id}',
    name: 'updatePlan',
    summary: 'Rename a plan, or stop offering it',
    roles: ['merchant'],
    body: planChanges,
    response: plan,
    handle: ({ principal, id, body, commit }) =>
      commit((work) => updatePlan(work, { id, merchantId: principal.id }, body)),
  }),
  route({
    method: 'get',
    path: '/v1/subscription-settings',
    name: 'getSubscriptionSettings',
    summary: 'Read the base role, trial length and grace days',
    roles: ['merchant'],
    response: subscriptionSettings,
    handle: ({ context, principal }) => readSettings(context.db, principal.id),
  }),
  route({
    method: 'patch',
    path: '/v1/subscription-settings',
    name: 'updateSubscriptionSettings',
    summary: 'Change the base role, trial length or grace days',
    roles: ['merchant'],
    body: subscriptionSettings.partial(),
    response: subscriptionSettings,
    handle: ({ principal, body, commit }) =>
      commit((work) => changeSettings(work, principal.id, body)),
  }),
]
