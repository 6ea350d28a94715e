import { z } from '@hono/zod-openapi'
import {
  createOrder,
  editOrder,
  finishOrder,
  listOrders,
  readOrder,
} from '../../services/rails/stripe/orders/actions.ts'
import {
  endDeclinedSession,
  preparePayment,
  startPayment,
} from '../../services/rails/stripe/orders/pay.ts'
import { pageOf, paging, reason } from '../schemas/common.ts'
import { newOrder, order } from '../schemas/stripe.ts'
import { historyRoute, type Route, route } from './route.ts'

export const orderRoutes: Route[] = [
  route({
    method: 'post',
    path: '/v1/orders',
    name: 'createOrder',
    summary: 'Create an order',
    description: 'For work that may fail: the card is charged only if it succeeds.',
    roles: ['merchant'],
    body: newOrder,
    status: 201,
    response: order,
    handle: ({ principal, body, commit }) => commit((work) => createOrder(work, principal, body)),
  }),
  route({
    method: 'get',
    path: '/v1/orders',
    name: 'listOrders',
    summary: 'List orders, newest first',
    roles: ['merchant'],
    query: paging,
    response: pageOf(order),
    handle: ({ context, principal, query }) => listOrders(context.db, principal.id, query),
  }),
  route({
    method: 'get',
    path: '/v1/orders/{id}',
    name: 'getOrder',
    summary: 'Read an order',
    roles: ['merchant'],
    response: order,
    handle: ({ context, principal, id }) => readOrder(context.db, principal.id, id),
  }),
  historyRoute('Order', ['merchant'], (context, id, principal) =>
    readOrder(context.db, principal.id, id),
  ),
  route({
    method: 'patch',
    path: '/v1/orders/{id}',
    name: 'updateOrder',
    summary: 'Edit an order while no payment is under way',
    roles: ['merchant'],
    body: newOrder.partial(),
    response: order,
    async handle({ context, principal, id, body, commit }) {
      await endDeclinedSession(context, principal.id, id)
      return commit((work) => editOrder(work, principal, id, body))
    },
  }),
  route({
    method: 'post',
    path: '/v1/orders/{id}/pay',
    name: 'payOrder',
    summary: 'Start the payment',
    description: 'Send the customer to `paymentUrl`, and start the work on `order.authorized`.',
    roles: ['merchant'],
    response: order,
    async handle({ context, principal, id, commit }) {
      const payable = await preparePayment(context, principal.id, id)
      return commit((work) => startPayment(work, principal, payable))
    },
  }),
  route({
    method: 'post',
    path: '/v1/orders/{id}/complete',
    name: 'completeOrder',
    summary: 'Say that the work succeeded, and capture the hold',
    roles: ['merchant'],
    body: z.strictObject({ reason: reason.default('Completed') }),
    response: order,
    handle: ({ principal, id, body, commit }) =>
      commit((work) => finishOrder(work, principal, id, { on: 'complete', ...body })),
  }),
  route({
    method: 'post',
    path: '/v1/orders/{id}/fail',
    name: 'failOrder',
    summary: 'Say that the work failed, and release the hold',
    roles: ['merchant'],
    body: z.strictObject({ reason: reason.default('Failed') }),
    response: order,
    handle: ({ principal, id, body, commit }) =>
      commit((work) => finishOrder(work, principal, id, { on: 'fail', ...body })),
  }),
]
