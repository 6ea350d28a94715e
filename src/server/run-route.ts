import { z } from '@hono/zod-openapi'
import type { Principal } from '../core/actor.ts'
import { invalidFields, notFound, Refusal } from '../core/errors.ts'
import { isId } from '../core/ids.ts'
import { audit, type Deed } from '../services/kernel/audit.ts'
import { type Context, inTransaction } from '../services/kernel/context.ts'
import {
  type Answer,
  earlierAnswer,
  hashRequest,
  type KeyedRequest,
  keepAnswer,
} from '../services/kernel/idempotency.ts'
import { fieldProblems, WORDING } from '../services/kernel/validation.ts'
import { problemAnswer } from './http/problem.ts'
import type { Route } from './routes/route.ts'

const NOTHING = z.strictObject({})
const CONFLICT = 409

/** A request from a known caller, made over the API or through the dashboard. */
export type RouteRequest = {
  principal: Principal
  /** The admin who is using a merchant's route in their place. */
  standIn?: Principal
  id: string
  query: Record<string, string>
  body: unknown
  idempotencyKey?: string
}

export type Performance = Answer & { isReplay?: true }

/** Takes a request through idempotency and validation to its route, and audits an admin's change. */
export async function perform(
  context: Context,
  route: Route,
  request: RouteRequest,
): Promise<Performance> {
  const { principal, standIn, id } = request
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
          const result = await change(work)
          if (standIn || principal.role === 'admin')
            await audit(work, deedOf(route, request, result))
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

export function checkRole(roles: Route['roles'], { role }: Principal): void {
  if (!roles.includes(role)) {
    throw new Refusal('forbidden', `This route is for ${roles.join(' or ')} keys.`)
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
  context: Context,
  keyed: KeyedRequest,
  refusal: Answer,
): Promise<Performance> {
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
function deedOf(
  route: Route,
  { principal, standIn, id, body }: RouteRequest,
  result: unknown,
): Deed {
  const { reason = null, ...details } = body as { reason?: string }
  const subjectId = id || ((result as { id?: string }).id ?? null)
  const deed = { by: { adminId: (standIn ?? principal).id }, action: route.name, reason }
  if (!standIn) return { ...deed, subjectId, details }
  // A merchant's routes take secrets, such as Stripe keys, so the values are left out.
  const summary = { merchantId: principal.id, fields: Object.keys(details) }
  return { ...deed, subjectId: subjectId ?? principal.id, details: summary }
}

function keyedRequest(route: Route, request: RouteRequest): KeyedRequest | undefined {
  const { principal, standIn, id, body, idempotencyKey: key } = request
  if (key === undefined) return undefined
  const requestHash = hashRequest(route.method.toUpperCase(), route.path.replace('{id}', id), body)
  return { ownerId: (standIn ?? principal).id, key, requestHash }
}

export function parse<Output>(schema: z.ZodType<Output>, input: unknown, name: string): Output {
  const result = schema.safeParse(input, WORDING)
  if (!result.success) throw invalidFields(fieldProblems(result.error, name))
  return result.data
}
