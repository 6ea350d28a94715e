import { randomBytes } from 'node:crypto'
import type { Principal } from '../../core/actor.ts'
import { deleteExpiredSignIns } from '../../db/queries/dashboard.ts'
import { deleteRow, findRow, insertRow } from '../../db/queries/rows.ts'
import { type Context, inTransaction } from '../kernel/context.ts'
import { hashOf } from '../kernel/tokens.ts'
import { authenticate } from './keys.ts'

export const SIGN_IN_SECONDS = 12 * 60 * 60

export type SignIn = { principal: Principal; name: string; keyId: string }

/** Trades an API key for a token, of which only the hash is stored. */
export async function signIn(context: Context, apiKey: string): Promise<string | undefined> {
  const caller = await authenticate(context.db, apiKey)
  if (!caller) return undefined
  const token = randomBytes(32).toString('base64url')
  await inTransaction(context, async ({ tx, now }) => {
    await deleteExpiredSignIns(tx, now)
    const expiresAt = now + SIGN_IN_SECONDS * 1000
    await insertRow(tx, 'signIns', { id: hashOf(token), keyId: caller.keyId, expiresAt })
  })
  return token
}

export async function readSignIn(
  { db, clock }: Context,
  token: string,
): Promise<SignIn | undefined> {
  const row = await findRow(db, 'signIns', hashOf(token))
  const key = row?.keyId && row.expiresAt > clock() && (await findRow(db, 'apiKeys', row.keyId))
  if (!key || key.revokedAt !== null) return undefined
  const owner = await findRow(db, key.role === 'admin' ? 'admins' : 'merchants', key.ownerId)
  return { principal: { role: key.role, id: key.ownerId }, name: owner?.name ?? '', keyId: key.id }
}

export async function signOut(context: Context, token: string): Promise<void> {
  await inTransaction(context, ({ tx }) => deleteRow(tx, 'signIns', hashOf(token)))
}
