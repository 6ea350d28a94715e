import { and, eq, gte, isNotNull, ne, sql as raw } from 'drizzle-orm'
import type { Address } from '../../core/chain.ts'
import type { Session, Transaction } from '../database.ts'

/** Set in a copy until a server starts on it. Its value is when the copy was made, if that is known. */
export const COPY_MARK = 'is_copy'

/** Set in a SQLite file whose install has gone to PostgreSQL. */
export const MOVED_MARK = 'moved_to_postgres'

const WRITTEN_BY = 'written_by_transaction'

/**
 * PostgreSQL only, and true once for each load of a dump. One row holds the id of the transaction
 * that wrote it, which PostgreSQL also keeps as the row's `xmin`. A load writes it in another.
 */
export async function wasLoadedFromDump({ sql, tables }: Transaction): Promise<boolean> {
  const { settings } = tables
  const value = raw<string>`pg_current_xact_id()::xid::text`
  const rewritten = await sql
    .update(settings)
    .set({ value })
    .where(and(eq(settings.name, WRITTEN_BY), ne(settings.value, raw`xmin::text`)))
    .returning()
  await sql.insert(settings).values({ name: WRITTEN_BY, value }).onConflictDoNothing()
  return rewritten.length > 0
}

/** The nonces, from one on, that the records show to be used by a transaction of their own. */
export async function ownNonces(
  { sql, tables: { operatorTransactions: table } }: Session,
  { chain, sender, from }: { chain: string; sender: Address; from: number },
): Promise<Set<number | null>> {
  const isSenders = and(eq(table.chain, chain), eq(table.sender, sender))
  const rows = await sql
    .select({ nonce: table.nonce })
    .from(table)
    .where(and(isSenders, gte(table.nonce, from), isNotNull(table.fee)))
  return new Set(rows.map(({ nonce }) => nonce))
}
