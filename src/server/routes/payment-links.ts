import { createLink, listLinks, readLink, updateLink } from '../../services/payments/links/links.ts'
import { pageOf, paging } from '../schemas/common.ts'
import { newPaymentLink, paymentLink, paymentLinkChanges } from '../schemas/payment-links.ts'
import { type Route, route } from './route.ts'

export const paymentLinkRoutes: Route[] = [
  route({
    method: 'post',
    path: '/v1/payment-links',
    name: 'createPaymentLink',
    summary: 'Create a payment link',
    description:
      'Share its `url`. Each buyer who sends the form there gets an invoice of their own.',
    roles: ['merchant'],
    body: newPaymentLink,
    status: 201,
    response: paymentLink,
    handle: ({ principal, body, commit }) => commit((work) => createLink(work, principal.id, body)),
  }),
  route({
    method: 'get',
    path: '/v1/payment-links',
    name: 'listPaymentLinks',
    summary: 'List payment links, newest first',
    roles: ['merchant', 'admin'],
    query: paging,
    response: pageOf(paymentLink),
    handle: ({ context, principal, query }) => listLinks(context, principal, query),
  }),
  route({
    method: 'get',
    path: '/v1/payment-links/{id}',
    name: 'getPaymentLink',
    summary: 'Read a payment link and its stock',
    roles: ['merchant', 'admin'],
    response: paymentLink,
    handle: ({ context, principal, id }) => readLink(context, id, principal),
  }),
  route({
    method: 'patch',
    path: '/v1/payment-links/{id}',
    name: 'updatePaymentLink',
    summary: 'Change a payment link, or switch it off or on',
    description: 'Invoices that have been made from it are not changed, and can still be paid.',
    roles: ['merchant', 'admin'],
    body: paymentLinkChanges,
    response: paymentLink,
    handle: ({ principal, id, body, commit }) =>
      commit((work) => updateLink(work, id, principal, body)),
  }),
]
