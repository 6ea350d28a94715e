import type { z } from '@hono/zod-openapi'
import type { Principal } from '../../core/actor.ts'
import type { Context, Work } from '../../services/kernel/context.ts'

export type Call<Query, Body, Result> = {
  context: Context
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
