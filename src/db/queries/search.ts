import { and, type Column, desc, eq, getTableColumns, lt } from 'drizzle-orm'
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { preparedForList } from './prepared.ts'
import type { Identified } from './rows.ts'

export type Batch = { merchantId?: string; before?: string; limit: number }

/** A few columns of the rows before an id, newest first. */
export async function newestColumns<Name extends Identified, Key extends keyof Row<Name> & string>(
  { sql, tables }: Session,
  name: Name,
  keys: readonly Key[],
  { merchantId, before, limit }: Batch,
): Promise<(Pick<Row<Name>, Key> & { id: string })[]> {
  const table: PgTable = tables[name]
  const { id } = tables[name]
  const columns = getTableColumns(table)
  const rows: unknown[] = await sql
    .select({ ...Object.fromEntries(keys.map((key) => [key, columns[key] as PgColumn])), id })
    .from(table)
    .where(
      and(
        merchantId === undefined ? undefined : eq(columns.merchantId as Column, merchantId),
        before === undefined ? undefined : lt(id, before),
      ),
    )
    .orderBy(desc(id))
    .limit(limit)
  return rows as (Pick<Row<Name>, Key> & { id: string })[]
}

/** Who paid some invoices, and in which transactions. */
export const payersOf = preparedForList(({ sql, tables: { transfers } }, isListed) =>
  sql
    .select({ invoiceId: transfers.invoiceId, sender: transfers.sender, txHash: transfers.txHash })
    .from(transfers)
    .where(isListed(transfers.invoiceId)),
)
