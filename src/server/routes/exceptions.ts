import { z } from '@hono/zod-openapi'
import { notFound } from '../../core/errors.ts'
import { EXCEPTION_KINDS } from '../../core/invoice/exceptions.ts'
import { findRow } from '../../db/queries/rows.ts'
import {
  listExceptions,
  prepareResolution,
  resolve,
} from '../../services/payments/exceptions/queue.ts'
import { checkDestinationFor } from '../../services/payments/refunds/request.ts'
import { id as anId, pageOf, paging } from '../schemas/common.ts'
import { exception } from '../schemas/invoices.ts'
import { claimableRefund, newRefund } from '../schemas/refunds.ts'
import { moneyRoute } from './money-route.ts'
import { type Route, route } from './route.ts'

const queueEntry = exception
  .extend({
    invoiceId: z.string(),
    merchantId: z.string(),
    chain: z.string().nullable(),
    asset: z.string().nullable(),
    resolvedBy: z.string().nullable(),
    reason: z.string().nullable(),
    replacedBy: z.string().nullable().describe('The invoice that has replaced its invoice.'),
    refunds: z.array(claimableRefund),
  })
  .openapi('Exception')

const resolution = newRefund
  .extend({
    action: z.enum(['refund', 'credit', 'keep', 'accept']),
    customerId: anId
      .optional()
      .describe("Whose balance to credit. By default the invoice's customer's."),
  })
  .superRefine(({ action, reason: _, ...fields }, { addIssue }) => {
    const all = Object.keys(fields)
    const spare = { refund: ['customerId'], credit: ['destination'], keep: all, accept: all }[
      action
    ]
    const given = spare.find((name) => name in fields)
    if (given)
      addIssue({
        code: 'custom',
        path: ['action'],
        message: `is "${action}", which takes no ${given}`,
      })
  })

export const exceptionRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/admin/exceptions',
    name: 'listExceptions',
    summary: 'List exceptions, newest first',
    roles: ['admin'],
    query: paging.extend({
      status: z.enum(['open', 'all']).default('open'),
      kind: z.enum(EXCEPTION_KINDS).optional(),
    }),
    response: pageOf(queueEntry),
    handle: ({ context, query }) => listExceptions(context, query),
  }),
  moneyRoute({
    method: 'post',
    path: '/v1/admin/exceptions/{id}/resolve',
    name: 'resolveException',
    summary: "Refund, credit to a balance, keep or accept an exception's money",
    description:
      'A refund resolves it on completion. For `underpaid`, keeping force-completes the invoice, and ' +
      'refunding cancels it and answers with the `refund_due` that follows. Accepting counts late or ' +
      'unexpected money: towards the invoice if it is open, and otherwise towards a new one that replaces it.',
    roles: ['admin'],
    body: resolution,
    response: queueEntry,
    async handle({ context, principal: actor, id, body, commit }) {
      const found = await findRow(context.db, 'exceptions', id)
      if (!found) throw notFound('exception')
      const destination = await checkDestinationFor(context, found.invoiceId, body.destination)
      const prepared = await prepareResolution(context, found, body.action)
      return commit((work) => resolve(work, id, { ...body, actor, destination }, prepared))
    },
  }),
]
