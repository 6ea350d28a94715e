import { and, eq, isNull } from 'drizzle-orm'
import type { Address } from '../../core/chain.ts'
import type { Session, Transaction } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { prepared, type Slots } from './prepared.ts'

const activeKeys = prepared(({ sql, tables: { apiKeys } }, at: Slots<{ hash: string }>) =>
  sql
    .select({ id: apiKeys.id, role: apiKeys.role, ownerId: apiKeys.ownerId })
    .from(apiKeys)
    .where(and(eq(apiKeys.hash, at.hash), isNull(apiKeys.revokedAt))),
)

export async function findActiveKey(
  session: Session,
  hash: string,
): Promise<Pick<Row<'apiKeys'>, 'id' | 'role' | 'ownerId'> | undefined> {
  return (await activeKeys(session, { hash }))[0]
}

export async function addTreasury({ sql, tables }: Transaction, address: Address): Promise<void> {
  await sql.insert(tables.treasuries).values({ address }).onConflictDoNothing()
}

type AnswerKey = { ownerId: string; key: string }

const storedAnswers = prepared(({ sql, tables: { idempotencyKeys } }, at: Slots<AnswerKey>) =>
  sql
    .select()
    .from(idempotencyKeys)
    .where(and(eq(idempotencyKeys.ownerId, at.ownerId), eq(idempotencyKeys.key, at.key))),
)

export async function findStoredAnswer(
  session: Session,
  key: AnswerKey,
): Promise<Row<'idempotencyKeys'> | undefined> {
  return (await storedAnswers(session, key))[0]
}
