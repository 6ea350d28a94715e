import type { Context as HonoContext } from 'hono'
import type { Principal } from '../../core/actor.ts'
import { Refusal } from '../../core/errors.ts'
import { authenticate } from '../../services/accounts/keys.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { clientAddress } from './client-address.ts'
import type { RateLimit } from './rate-limit.ts'

/** What every group of routes is made from. */
export type Dependencies = { context: AppContext; rateLimit: RateLimit }

/** Refuses a request unless its key is good, within its rate, and of one of the roles. */
export async function authorize(
  { context, rateLimit }: Dependencies,
  c: HonoContext,
  roles: readonly Principal['role'][],
): Promise<Principal> {
  const apiKey = bearerToken(c)
  const caller = apiKey ? await authenticate(context, apiKey) : undefined
  await rateLimit(caller?.keyId ?? clientAddress(c))
  if (!apiKey) throw new Refusal('unauthorized', 'Send an API key as "Authorization: Bearer KEY".')
  if (!caller) throw new Refusal('unauthorized', 'This API key is unknown or has been revoked.')
  checkRole(roles, caller.principal)
  return caller.principal
}

export function checkRole(roles: readonly Principal['role'][], { role }: Principal): void {
  if (!roles.includes(role)) {
    throw new Refusal('forbidden', `This route is for ${roles.join(' or ')} keys.`)
  }
}

export function bearerToken({ req }: HonoContext): string | undefined {
  return /^Bearer +(\S+)$/i.exec(req.header('authorization') ?? '')?.[1]
}
