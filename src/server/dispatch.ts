import type { Context as Exchange, Handler } from 'hono'
import type { Principal } from '../core/actor.ts'
import { invalidField, Refusal } from '../core/errors.ts'
import { DatabaseBusy } from '../db/write-lock.ts'
import { authenticate } from '../services/accounts/keys.ts'
import type { Context } from '../services/kernel/context.ts'
import { readJson } from './http/body.ts'
import { clientAddress } from './http/client-address.ts'
import { problemAnswer, toResponse } from './http/problem.ts'
import type { RateLimit } from './http/rate-limit.ts'
import type { Route } from './routes/route.ts'
import { checkedId, checkRole, type Performance, perform } from './run-route.ts'

const REPLAYED = { 'idempotent-replayed': 'true' }

export type Gate = { context: Context; rateLimit: RateLimit }

/** Takes a request through authentication and limits to its route. */
export function dispatch(gate: Gate, route: Route): Handler {
  return async (exchange) => {
    const { req } = exchange
    const principal = await admit(gate, exchange, route.roles)
    const isRead = route.method === 'get'
    const { isReplay, ...answer } = await perform(gate.context, route, {
      principal,
      id: checkedId(req.param('id')),
      body: isRead ? {} : await readJson(req.raw),
      query: queryOf(exchange),
      idempotencyKey: isRead ? undefined : idempotencyKeyOf(exchange),
    }).catch((error) => answerIfBusy(gate.context, error))
    return toResponse(answer, isReplay ? REPLAYED : {})
  }
}

/** Refuses a request unless its key is good, within its rate, and of one of the roles. */
export async function admit(
  { context, rateLimit }: Gate,
  exchange: Exchange,
  roles: Route['roles'],
): Promise<Principal> {
  const apiKey = /^Bearer +(\S+)$/i.exec(exchange.req.header('authorization') ?? '')?.[1]
  const caller = apiKey ? await authenticate(context.db, apiKey) : undefined
  await rateLimit(caller?.keyId ?? clientAddress(exchange))
  if (!apiKey) throw new Refusal('unauthorized', 'Send an API key as "Authorization: Bearer KEY".')
  if (!caller) throw new Refusal('unauthorized', 'This API key is unknown or has been revoked.')
  checkRole(roles, caller.principal)
  return caller.principal
}

function answerIfBusy({ log }: Context, err: unknown): Performance {
  if (!(err instanceof DatabaseBusy)) throw err
  log.warn({ err }, 'Request turned away')
  return problemAnswer({ code: 'database_busy', message: `${err.message} Try again.`, fields: [] })
}

function idempotencyKeyOf({ req }: Exchange): string | undefined {
  const key = req.header('idempotency-key')
  if (key !== undefined && !/^[\x20-\x7e]{1,255}$/.test(key)) {
    throw invalidField('Idempotency-Key', 'must be 1 to 255 printable ASCII characters')
  }
  return key
}

/** Heeding only one of a repeated filter would give a list that looks right and is not. */
function queryOf({ req }: Exchange): Record<string, string> {
  const repeated = Object.entries(req.queries()).find(([, values]) => values.length > 1)
  if (repeated) throw invalidField(repeated[0], 'may be given only once')
  return req.query()
}
