import type { z } from '@hono/zod-openapi'
import type { Principal } from '../../core/actor.ts'
import { readHistory } from '../../services/kernel/audit.ts'
import type { Work } from '../../services/kernel/context.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { historyRow, pageOf } from '../schemas/common.ts'

export type Call<Query, Body, Result> = {
  context: AppContext
  principal: Principal
  /** The `{id}` in the path. */
  id: string
  query: Query
  body: Body
  /** Runs the route's transaction. Its result is the answer, and is kept with the idempotency key. */
  commit(change: (work: Work) => Promise<Result>): Promise<Result>
}

/** One description gives a route its access check, its validation and its place in the reference. */
export type Route<Query = unknown, Body = unknown, Result = unknown> = {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete'
  path: `/v1/${string}`
  /** The `operationId`. */
  name: string
  summary: string
  description?: string
  roles: readonly Principal['role'][]
  query?: z.ZodType<Query> & z.ZodObject
  body?: z.ZodType<Body>
  status?: 201 | 202
  response: z.ZodType<Result>
  handle(call: Call<Query, Body, NoInfer<Result>>): Promise<NoInfer<Result>>
}

export function route<Query, Body, Result>(definition: Route<Query, Body, Result>): Route {
  return definition
}

/** The history of anything with a lifecycle. `read` refuses a caller who may not see the object. */
export function historyRoute(
  subject: 'Invoice' | 'Refund' | 'Order',
  roles: Route['roles'],
  read: (context: AppContext, id: string, principal: Principal) => Promise<unknown>,
): Route {
  const noun = subject.toLowerCase()
  return route({
    method: 'get',
    path: `/v1/${noun}s/{id}/history`,
    name: `get${subject}History`,
    summary: `Read the ${noun}'s history, oldest first`,
    roles,
    response: pageOf(historyRow),
    async handle({ context, principal, id }) {
      await read(context, id, principal)
      return { data: await readHistory(context.db, id), nextCursor: null }
    },
  })
}
