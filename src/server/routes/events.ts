import { z } from '@hono/zod-openapi'
import {
  listAttempts,
  listEvents,
  readEvent,
  resendEvent,
} from '../../services/back-office/webhooks/events.ts'
import { id as anId, pageOf, paging } from '../schemas/common.ts'
import { attempt, event } from '../schemas/webhooks.ts'
import { type Route, route } from './route.ts'

export const eventRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/events',
    name: 'listEvents',
    summary: 'List every event, oldest first',
    description: 'To catch up, pass as `cursor` the id of the last event that this list gave you.',
    roles: ['merchant'],
    query: paging,
    response: pageOf(event),
    handle: ({ context, principal, query }) => listEvents(context, principal.id, query),
  }),
  route({
    method: 'get',
    path: '/v1/events/{id}',
    name: 'getEvent',
    summary: 'Read an event',
    roles: ['merchant'],
    response: event,
    handle: ({ context, principal, id }) => readEvent(context.db, { id, merchantId: principal.id }),
  }),
  route({
    method: 'get',
    path: '/v1/events/{id}/attempts',
    name: 'listEventAttempts',
    summary: "Read an event's delivery log, newest first",
    roles: ['merchant'],
    query: paging,
    response: pageOf(attempt),
    handle: ({ context, principal, id, query }) =>
      listAttempts(context.db, 'eventId', { id, merchantId: principal.id }, query),
  }),
  route({
    method: 'post',
    path: '/v1/events/{id}/resend',
    name: 'resendEvent',
    summary: 'Send an event again',
    description: 'To one endpoint, or to all that are subscribed to it now.',
    roles: ['merchant'],
    body: z.strictObject({ endpointId: anId.optional() }),
    status: 202,
    response: z.object({ endpointIds: z.array(z.string()) }),
    handle: ({ principal, id, body, commit }) =>
      commit((work) => resendEvent(work, { id, merchantId: principal.id }, body.endpointId)),
  }),
]
