import { and, type Column, eq, getTableColumns, inArray } from 'drizzle-orm'
import type { PgTable } from 'drizzle-orm/pg-core'
import type { Hash } from '../../core/chain.ts'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { isOfMerchant } from './dashboard.ts'
import { checked } from './dashboard-invoices.ts'
import { pageOf } from './paging.ts'

export type Scope = { merchantId: string | undefined; limit: number }

export async function invoiceIdsPaidBy(
  session: Session,
  txHash: Hash,
  { merchantId, limit }: Scope,
): Promise<string[]> {
  const { transfers } = session.tables
  const rows = await session.sql
    .selectDistinct({ id: transfers.invoiceId })
    .from(transfers)
    .where(
      and(eq(transfers.txHash, txHash), isOfMerchant(session, transfers.invoiceId, merchantId)),
    )
    .limit(limit)
  return rows.map(({ id }) => id)
}

export function customersWithReference(
  { sql, tables: { customers, merchants } }: Session,
  reference: string,
  { merchantId, limit }: Scope,
): Promise<Row<'customers'>[]> {
  const owners = merchantId ? [merchantId] : sql.select({ id: merchants.id }).from(merchants)
  return sql
    .select()
    .from(customers)
    .where(and(inArray(customers.merchantId, owners), eq(customers.reference, reference)))
    .limit(limit)
}

/** The newest rows with a value in a column, which must have an index. */
export async function newestWith<Name extends 'orders' | 'refunds' | 'customers'>(
  session: Session,
  name: Name,
  [column, value]: [keyof Row<Name> & string, string],
  { merchantId, limit }: Scope,
): Promise<Row<Name>[]> {
  const table: PgTable = session.tables[name]
  const hasValue = eq(getTableColumns(table)[column] as Column, value)
  const conditions = [hasValue, checked(session.tables[name].merchantId, merchantId)]
  return (await pageOf(session, name, { limit }, conditions)).data
}
