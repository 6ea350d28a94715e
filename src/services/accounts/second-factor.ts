import { Secret, TOTP } from 'otpauth'
import { Refusal } from '../../core/errors.ts'
import { updateRow } from '../../db/queries/rows.ts'
import type { Work } from '../kernel/context.ts'
import type { Person } from './people.ts'

const FREE_TRIES = 5
const WAIT_MS = 15 * 60 * 1000

/** What an authenticator app is given: a link for its camera, and the same secret to type. */
export function describeSecret(hex: string, email: string): { uri: string; text: string } {
  const totp = new TOTP({ issuer: 'Tillwatch', label: email, secret: Secret.fromHex(hex) })
  return { uri: totp.toString(), text: totp.secret.base32 }
}

/** Accepts the code of this half minute or of one beside it, and then never again. */
export async function useCode(
  { tx, now }: Work,
  person: Person,
  hex: string,
  code: string,
): Promise<boolean> {
  const token = code.replace(/\s/g, '')
  if (!/^\d{6}$/.test(token)) return false
  const totp = new TOTP({ secret: Secret.fromHex(hex) })
  const drift = totp.validate({ token, timestamp: now, window: 1 })
  const totpStep = totp.counter({ timestamp: now }) + (drift ?? 0)
  if (drift === null || totpStep <= (person.totpStep ?? 0)) return false
  await updateRow(tx, 'people', person.id, { totpStep })
  return true
}

/**
 * Runs a check on a locked person, and counts it if it fails. Six digits would soon be guessed at
 * the rate that each address is allowed, so these tries are limited for the account as a whole.
 */
export async function limitTries(
  { tx, now }: Work,
  person: Person,
  check: () => Promise<boolean> | boolean,
): Promise<boolean> {
  const waitMs = person.failures < FREE_TRIES ? 0 : (person.lastFailureAt ?? 0) + WAIT_MS - now
  if (waitMs > 0) {
    const advice = `Try again in ${Math.ceil(waitMs / 60_000)} min.`
    throw new Refusal('rate_limited', `Too many wrong tries on this account. ${advice}`)
  }
  const isRight = await check()
  const count = isRight ? { failures: 0 } : { failures: person.failures + 1, lastFailureAt: now }
  await updateRow(tx, 'people', person.id, count)
  return isRight
}
