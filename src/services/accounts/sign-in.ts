import { randomBytes } from 'node:crypto'
import type { Principal } from '../../core/actor.ts'
import type { DashboardRole } from '../../core/permissions.ts'
import { deleteExpiredSignIns } from '../../db/queries/dashboard.ts'
import { findPerson } from '../../db/queries/people.ts'
import { deleteRow, findRow, insertRow, lockRow } from '../../db/queries/rows.ts'
import { type Context, inTransaction, type Work } from '../kernel/context.ts'
import { hashOf, isSameToken } from '../kernel/tokens.ts'
import { authenticate } from './keys.ts'
import { isPassword } from './passwords.ts'
import { normalEmail, type Person, principalOf } from './people.ts'
import { limitTries, useCode } from './second-factor.ts'

export const SIGN_IN_SECONDS = 12 * 60 * 60
const CHALLENGE_MS = 10 * 60 * 1000

export type SignIn = {
  id: string
  principal: Principal
  role: DashboardRole
  name: string
  /** The key's id, or the person's. */
  holderId: string
  person?: Person
}

/** Gives the token for the cookie, of which only the hash is stored. */
export async function startSignIn(
  { tx, now }: Work,
  holder: { keyId: string } | { personId: string },
): Promise<string> {
  const token = randomBytes(32).toString('base64url')
  await deleteExpiredSignIns(tx, now)
  const expiresAt = now + SIGN_IN_SECONDS * 1000
  await insertRow(tx, 'signIns', { id: hashOf(token), ...holder, expiresAt })
  return token
}

export async function signInWithKey(context: Context, apiKey: string): Promise<string | undefined> {
  const caller = await authenticate(context, apiKey)
  return caller && inTransaction(context, (work) => startSignIn(work, { keyId: caller.keyId }))
}

/** Someone with a second factor gets a `challenge`, to hand in with their code. */
export async function signInWithPassword(
  context: Context,
  email: string,
  password: string,
): Promise<{ token: string } | { challenge: string } | undefined> {
  const known = email.includes('\0')
    ? undefined
    : await findPerson(context.db, 'email', normalEmail(email))
  if (!(await isPassword(password, known?.passwordHash)) || !known) return undefined
  return inTransaction(context, async (work) => {
    // They may have been removed, or their password changed, while it was being hashed.
    const person = await lockRow(work.tx, 'people', known.id)
    if (person?.passwordHash !== known.passwordHash) return undefined
    return person.sealedTotpSecret
      ? { challenge: challengeFor(work, person, work.now + CHALLENGE_MS) }
      : { token: await startSignIn(work, { personId: person.id }) }
  })
}

export function signInWithCode(
  context: Context,
  challenge: string,
  code: string,
): Promise<{ token: string } | { failure: 'expired' | 'wrong_code' }> {
  const [, personId = '', until] = /^(\w+)\.(\d+)\./.exec(challenge) ?? []
  return inTransaction(context, async (work) => {
    const person = await lockRow(work.tx, 'people', personId)
    const isLive =
      person &&
      Number(until) > work.now &&
      isSameToken(challenge, challengeFor(work, person, Number(until)))
    if (!isLive || !person.sealedTotpSecret) return { failure: 'expired' }
    const secret = work.secrets.open(person.sealedTotpSecret)
    return (await limitTries(work, person, () => useCode(work, person, secret, code)))
      ? { token: await startSignIn(work, { personId }) }
      : { failure: 'wrong_code' }
  })
}

/** Shows that the password was given, until a time or until the password changes. */
function challengeFor({ secrets }: Work, { id, passwordHash }: Person, until: number): string {
  return `${id}.${until}.${secrets.sign(`challenge ${id} ${until} ${passwordHash}`)}`
}

export async function readSignIn(
  { db, clock }: Context,
  token: string,
): Promise<SignIn | undefined> {
  const row = await findRow(db, 'signIns', hashOf(token))
  if (!row || row.expiresAt <= clock()) return undefined
  const person = row.personId && (await findRow(db, 'people', row.personId))
  if (person) {
    const { id: holderId, role, name } = person
    return { id: row.id, principal: principalOf(person), role, name, holderId, person }
  }
  const key = row.keyId && (await findRow(db, 'apiKeys', row.keyId))
  if (!key || key.revokedAt !== null) return undefined
  const owner = await findRow(db, key.role === 'admin' ? 'admins' : 'merchants', key.ownerId)
  const principal = { role: key.role, id: key.ownerId }
  return {
    id: row.id,
    principal,
    role: `${key.role}_key`,
    name: owner?.name ?? '',
    holderId: key.id,
  }
}

export async function signOut(context: Context, token: string): Promise<void> {
  await inTransaction(context, ({ tx }) => deleteRow(tx, 'signIns', hashOf(token)))
}
