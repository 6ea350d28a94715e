import { z } from '@hono/zod-openapi'
import type { Handler, Context as HonoContext } from 'hono'
import type { Principal } from '../core/actor.ts'
import { invalidField, invalidFields, notFound, Refusal } from '../core/errors.ts'
import { isId } from '../core/ids.ts'
import { DatabaseBusy } from '../db/write-lock.ts'
import { type AuditEntry, audit } from '../services/kernel/audit.ts'
import { inTransaction, type Work } from '../services/kernel/context.ts'
import {
  type Answer,
  earlierAnswer,
  hashRequest,
  type KeyedRequest,
  keepAnswer,
} from '../services/kernel/idempotency.ts'
import { fieldProblems, WORDING } from '../services/kernel/validation.ts'
import type { AppContext } from '../services/rails/all.ts'
import { authorize, type Dependencies } from './http/auth.ts'
import { readJson } from './http/body.ts'
import { problemAnswer, toResponse } from './http/problem.ts'
import type { Route } from './routes/route.ts'

const NOTHING = z.strictObject({})
const CONFLICT = 409
const REPLAYED = { 'idempotent-replayed': 'true' }

/** A request from a known caller, made over the API or through the dashboard. */
export type RouteRequest = {
  principal: Principal
  /** The admin who is using a merchant's route in their place. */
  impersonator?: Principal
  /** Who is signed in to the dashboard, if not a key. Every change that they make is audited. */
  personId?: string
  /** Runs first in the route's transaction, and may refuse. */
  precondition?(work: Work): Promise<void>
  id: string
  query: Record<string, string>
  body: unknown
  idempotencyKey?: string
}

export type RouteAnswer = Answer & { isReplay?: true }

/** Takes a request through authentication and limits to its route. */
export function apiHandler(deps: Dependencies, route: Route): Handler {
  return async (c) => {
    const { req } = c
    const principal = await authorize(deps, c, route.roles)
    const isRead = route.method === 'get'
    const { isReplay, ...answer } = await runRoute(deps.context, route, {
      principal,
      id: checkedId(req.param('id')),
      body: isRead ? {} : await readJson(req.raw),
      query: queryOf(c),
      idempotencyKey: isRead ? undefined : idempotencyKeyOf(c),
    }).catch((error) => answerIfBusy(deps.context, error))
    return toResponse(answer, isReplay ? REPLAYED : {})
  }
}

/** Takes a request through idempotency and validation to its route, and audits an admin's change. */
export async function runRoute(
  context: AppContext,
  route: Route,
  request: RouteRequest,
): Promise<RouteAnswer> {
  const { principal, impersonator, personId, id } = request
  const keyed = keyedRequest(route, request)
  const earlier = keyed && (await earlierAnswer(context, keyed))
  if (earlier) return { ...earlier, isReplay: true }

  const answerWith = (result: unknown): Answer => ({
    status: route.status ?? 200,
    body: JSON.stringify(result),
  })
  try {
    const result = await route.handle({
      context,
      principal,
      id,
      query: parse<unknown>(route.query ?? NOTHING, request.query, 'query'),
      body: parse<unknown>(route.body ?? NOTHING, request.body, 'body'),
      commit: (change) =>
        inTransaction(context, async (work) => {
          await request.precondition?.(work)
          const result = await change(work)
          if (impersonator || personId || principal.role === 'admin')
            await audit(work, auditEntryOf(route, request, result))
          if (keyed) await keepAnswer(work, keyed, answerWith(result))
          return result
        }),
    })
    return answerWith(result)
  } catch (error) {
    if (!keyed || !(error instanceof Refusal)) throw error
    return answerRefusal(context, keyed, problemAnswer(error))
  }
}

/** The `{id}` of a path, or '' if it has none. */
export function checkedId(id = ''): string {
  if (id && !isId(id)) throw notFound('object')
  return id
}

/**
 * A refusal may only mean that a twin request has just done the work. Failing that, a conflict is
 * kept, so that its repeat cannot succeed later. Other refusals leave the key free for a correction.
 */
async function answerRefusal(
  context: AppContext,
  keyed: KeyedRequest,
  refusal: Answer,
): Promise<RouteAnswer> {
  if (refusal.status === CONFLICT) {
    try {
      await inTransaction(context, (work) => keepAnswer(work, keyed, refusal))
      return refusal
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
    }
  }
  const twins = await earlierAnswer(context, keyed)
  return twins ? { ...twins, isReplay: true } : refusal
}

/** The subject is the object in the path, or else the one that was made. */
function auditEntryOf(
  route: Route,
  { principal, impersonator, personId, id, body }: RouteRequest,
  result: unknown,
): AuditEntry {
  const { reason = null, ...details } = body as { reason?: string }
  const subjectId = id || ((result as { id?: string }).id ?? null)
  const by = personId ? { personId } : { adminId: (impersonator ?? principal).id }
  const entry = { by, action: route.name, reason }
  if (principal.role === 'admin') return { ...entry, subjectId, details }
  // A merchant's routes take secrets, such as Stripe keys, so the values are left out.
  const summary = { merchantId: principal.id, fields: Object.keys(details) }
  return { ...entry, subjectId: subjectId ?? principal.id, details: summary }
}

function keyedRequest(route: Route, request: RouteRequest): KeyedRequest | undefined {
  const { principal, impersonator, id, body, idempotencyKey: key } = request
  if (key === undefined) return undefined
  const requestHash = hashRequest(route.method.toUpperCase(), route.path.replace('{id}', id), body)
  return { ownerId: (impersonator ?? principal).id, key, requestHash }
}

export function parse<Output>(schema: z.ZodType<Output>, input: unknown, name: string): Output {
  const result = schema.safeParse(input, WORDING)
  if (!result.success) throw invalidFields(fieldProblems(result.error, name))
  return result.data
}

function answerIfBusy({ log }: AppContext, err: unknown): RouteAnswer {
  if (!(err instanceof DatabaseBusy)) throw err
  log.warn({ err }, 'Request turned away')
  return problemAnswer({ code: 'database_busy', message: `${err.message} Try again.`, fields: [] })
}

function idempotencyKeyOf({ req }: HonoContext): string | undefined {
  const key = req.header('idempotency-key')
  if (key !== undefined && !/^[\x20-\x7e]{1,255}$/.test(key)) {
    throw invalidField('Idempotency-Key', 'must be 1 to 255 printable ASCII characters')
  }
  return key
}

/** Heeding only one of a repeated filter would give a list that looks right and is not. */
function queryOf({ req }: HonoContext): Record<string, string> {
  const repeated = Object.entries(req.queries()).find(([, values]) => values.length > 1)
  if (repeated) throw invalidField(repeated[0], 'may be given only once')
  return req.query()
}
