import { createHash } from 'node:crypto'
import { Refusal } from '../../core/errors.ts'
import { findStoredAnswer } from '../../db/queries/accounts.ts'
import { insertIfNew } from '../../db/queries/rows.ts'
import type { Context, Work } from './context.ts'

/** A request that carries an idempotency key. Keys are private to each merchant or admin. */
export type KeyedRequest = { ownerId: string; key: string; requestHash: string }

export type Answer = { status: number; body: string }

/** The same for two requests that differ only in spacing or in the order of their fields. */
export function hashRequest(method: string, path: string, body: unknown): string {
  const sortFields = (_: string, value: unknown): unknown =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value
  return createHash('sha256')
    .update(JSON.stringify([method, path, body], sortFields))
    .digest('hex')
}

export async function earlierAnswer(
  { db, secrets }: Context,
  request: KeyedRequest,
): Promise<Answer | undefined> {
  const stored = await findStoredAnswer(db, request)
  if (stored && stored.requestHash !== request.requestHash) {
    const message = 'This Idempotency-Key was already used for a different request.'
    throw new Refusal('idempotency_key_reused', message)
  }
  return stored && { status: stored.status, body: secrets.open(stored.sealedBody) }
}

/**
 * Stores an answer in the transaction that earned it, so that a crash cannot part them. If a twin
 * request got there first this throws, which undoes the work, and `earlierAnswer` has the result.
 */
export async function keepAnswer(work: Work, request: KeyedRequest, answer: Answer): Promise<void> {
  const sealedBody = work.secrets.seal(answer.body)
  const row = { ...request, status: answer.status, sealedBody, createdAt: work.now }
  if (!(await insertIfNew(work.tx, 'idempotencyKeys', row))) {
    throw new Refusal('conflict', 'Another request with this Idempotency-Key finished first.')
  }
}
