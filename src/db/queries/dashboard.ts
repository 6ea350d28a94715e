import {
  and,
  asc,
  type Column,
  desc,
  eq,
  getTableColumns,
  inArray,
  isNull,
  lte,
  sql as raw,
  type SQL,
} from 'drizzle-orm'
import type { PgTable } from 'drizzle-orm/pg-core'
import type { Hash } from '../../core/chain.ts'
import type { ExceptionKind } from '../../core/invoice/exceptions.ts'
import type { Session, Transaction } from '../database.ts'
import { isUnswept } from '../schema/invoices.ts'
import type { Row } from '../schema/tables.ts'
import { checked } from './dashboard-invoices.ts'
import { type Page, type PageRequest, pageOf } from './paging.ts'

export async function deleteExpiredSignIns(
  { sql, tables: { signIns } }: Transaction,
  now: number,
): Promise<void> {
  await sql.delete(signIns).where(lte(signIns.expiresAt, now))
}

export type OpenExceptionFilter = { merchantId?: string; kinds: readonly ExceptionKind[] }

/** The subquery keeps the planner on the few open exceptions, and off a merchant's many invoices. */
export function pageOfOpenExceptions(
  session: Session,
  { merchantId, kinds }: OpenExceptionFilter,
  page: PageRequest,
): Promise<Page<Row<'exceptions'>>> {
  const { exceptions } = session.tables
  return pageOf(session, 'exceptions', page, [
    isNull(exceptions.resolvedAt),
    inArray(exceptions.kind, kinds),
    isOfMerchant(session, exceptions.invoiceId, merchantId),
  ])
}

export async function unsweptInvoiceIds(
  session: Session,
  { chains, merchantId, limit }: { chains: string[]; merchantId?: string; limit: number },
): Promise<string[]> {
  const { transfers } = session.tables
  const isOwn = isOfMerchant(session, transfers.invoiceId, merchantId)
  const rows = await session.sql
    .selectDistinct({ id: transfers.invoiceId })
    .from(transfers)
    .where(and(inArray(transfers.chain, chains), isUnswept(transfers), isOwn))
    .orderBy(asc(transfers.invoiceId))
    .limit(limit)
  return rows.map(({ id }) => id)
}

function isOfMerchant(
  { sql, tables: { invoices } }: Session,
  invoiceId: Column,
  merchantId: string | undefined,
): SQL | undefined {
  if (merchantId === undefined) return undefined
  const owner = sql
    .select({ id: invoices.merchantId })
    .from(invoices)
    .where(eq(invoices.id, invoiceId))
  return raw`(${owner}) = ${merchantId}`
}

/** The newest attempts to deliver any of an invoice's events. */
export function attemptsAbout(
  { sql, tables: { events, webhookAttempts: attempts, webhookEndpoints: endpoints } }: Session,
  invoiceId: string,
  limit: number,
): Promise<{ attempt: Row<'webhookAttempts'>; type: string; url: string }[]> {
  return sql
    .select({ attempt: attempts, type: events.type, url: endpoints.url })
    .from(events)
    .innerJoin(attempts, eq(attempts.eventId, events.id))
    .innerJoin(endpoints, eq(endpoints.id, attempts.endpointId))
    .where(eq(events.invoiceId, invoiceId))
    .orderBy(desc(attempts.id))
    .limit(limit)
}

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
