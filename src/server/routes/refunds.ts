import { z } from '@hono/zod-openapi'
import {
  changeRefund,
  examineClaimed,
  examineCurrent,
  sendRefund,
} from '../../services/payments/refunds/actions.ts'
import { listRefunds, readRefund } from '../../services/payments/refunds/read.ts'
import { checkDestinationFor, refundInvoice } from '../../services/payments/refunds/request.ts'
import { pageOf, reason } from '../schemas/common.ts'
import {
  claimableRefund,
  destination,
  newRefund,
  refundFilter,
  sending,
} from '../schemas/refunds.ts'
import { moneyRoute } from './money-route.ts'
import { historyRoute, type Route, route } from './route.ts'

export const refundRoutes: Route[] = [
  moneyRoute({
    method: 'post',
    path: '/v1/admin/invoices/{id}/refunds',
    name: 'createRefund',
    summary: 'Refund all or part of an invoice',
    description: 'In the asset and on the chain that were paid. Nothing moves until it is sent.',
    roles: ['admin'],
    body: newRefund,
    status: 201,
    response: claimableRefund,
    async handle({ context, principal: actor, id, body, commit }) {
      const destination = await checkDestinationFor(context, id, body.destination)
      return commit((work) => refundInvoice(work, id, { ...body, actor, destination }))
    },
  }),
  route({
    method: 'get',
    path: '/v1/refunds',
    name: 'listRefunds',
    summary: 'List refunds, newest first',
    roles: ['merchant', 'admin'],
    query: refundFilter,
    response: pageOf(claimableRefund),
    handle: ({ context, principal, query }) => listRefunds(context, principal, query),
  }),
  route({
    method: 'get',
    path: '/v1/refunds/{id}',
    name: 'getRefund',
    summary: 'Read a refund',
    roles: ['merchant', 'admin'],
    response: claimableRefund,
    handle: ({ context, principal, id }) => readRefund(context, id, principal),
  }),
  historyRoute('Refund', ['merchant', 'admin'], readRefund),
  moneyRoute({
    method: 'post',
    path: '/v1/admin/refunds/{id}/destination',
    name: 'setRefundDestination',
    summary: 'Set or change where an unsent refund goes',
    roles: ['admin'],
    body: z.strictObject({ destination, reason }),
    response: claimableRefund,
    async handle({ context, principal: actor, id, body, commit }) {
      const { chain } = await readRefund(context, id, actor)
      const destination = await context.rails.checkDestination(
        context.db,
        [chain],
        body.destination,
      )
      return commit((work) =>
        changeRefund(work, id, { ...body, on: 'redirect', actor, destination }),
      )
    },
  }),
  moneyRoute({
    method: 'post',
    path: '/v1/admin/refunds/{id}/send',
    name: 'sendRefund',
    summary: 'Send a refund, or say that you have',
    description:
      'It completes when the chain shows it at full depth. A mined transaction that does not match is a 422.',
    roles: ['admin'],
    body: sending,
    response: claimableRefund,
    purpose: ({ txHash }) => ({ recording: txHash }),
    async handle({ context, principal: actor, id, body: { txHash, reason = 'Sent' }, commit }) {
      const evidence = txHash && (await examineClaimed(context, id, txHash))
      return commit((work) => sendRefund(work, id, { actor, reason, txHash, evidence }))
    },
  }),
  // Failing frees no money, and may be what stops a second payment, so no other hash holds it up.
  route({
    method: 'post',
    path: '/v1/admin/refunds/{id}/fail',
    name: 'failRefund',
    summary: 'Give up on your own unmined transaction, or an unsigned one of the operator wallet',
    roles: ['admin'],
    body: z.strictObject({ reason }),
    response: claimableRefund,
    async handle({ context, principal: actor, id, body, commit }) {
      const evidence = await examineCurrent(context, id)
      return commit((work) => changeRefund(work, id, { ...body, on: 'fail', actor, evidence }))
    },
  }),
  moneyRoute({
    method: 'post',
    path: '/v1/admin/refunds/{id}/cancel',
    name: 'cancelRefund',
    summary: 'Cancel a refund that has not been sent',
    roles: ['admin'],
    body: z.strictObject({ reason }),
    response: claimableRefund,
    purpose: () => ({ isCancel: true }),
    handle: ({ principal: actor, id, body, commit }) =>
      commit((work) => changeRefund(work, id, { ...body, on: 'cancel', actor })),
  }),
]
