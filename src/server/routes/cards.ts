import { checkKeys, readStripeAccount, saveKeys } from '../../services/rails/stripe/account.ts'
import { requestCardCancel, startCardPayment } from '../../services/rails/stripe/cards/start.ts'
import { cardPayment, newCardPayment, stripeAccount, stripeKeys } from '../schemas/stripe.ts'
import { type Route, route } from './route.ts'

export const cardRoutes: Route[] = [
  route({
    method: 'put',
    path: '/v1/stripe-account',
    name: 'setStripeAccount',
    summary: 'Connect your Stripe account',
    description: 'The keys are tried, and stored encrypted. New invoices then offer cards.',
    roles: ['merchant'],
    body: stripeKeys,
    response: stripeAccount,
    async handle({ context, principal, body, commit }) {
      const accountId = await checkKeys(context, body)
      return commit((work) => saveKeys(work, principal.id, body, accountId))
    },
  }),
  route({
    method: 'get',
    path: '/v1/stripe-account',
    name: 'getStripeAccount',
    summary: 'Read your Stripe settings',
    roles: ['merchant'],
    response: stripeAccount,
    handle: ({ context, principal }) => readStripeAccount(context, principal.id),
  }),
  route({
    method: 'post',
    path: '/v1/invoices/{id}/card-payment',
    name: 'startCardPayment',
    summary: 'Start, reuse, retry or schedule a card payment',
    description: 'It covers what is still due. The hosted page does this by itself.',
    roles: ['merchant'],
    body: newCardPayment,
    response: cardPayment,
    handle({ principal, id, body: { scheduledAt, paymentMethod }, commit }) {
      const schedule =
        scheduledAt !== undefined && paymentMethod ? { scheduledAt, paymentMethod } : undefined
      return commit((work) => startCardPayment(work, id, principal, schedule))
    },
  }),
  route({
    method: 'post',
    path: '/v1/invoices/{id}/card-payment/cancel',
    name: 'cancelCardPayment',
    summary: 'Cancel a card payment that is under way',
    roles: ['merchant'],
    status: 202,
    response: cardPayment,
    handle: ({ principal, id, commit }) => commit((work) => requestCardCancel(work, id, principal)),
  }),
]
