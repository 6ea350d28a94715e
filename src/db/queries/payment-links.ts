import { and, count, desc, eq, exists, gte, inArray, lt, notInArray } from 'drizzle-orm'
import type { Session, Transaction } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { equalIfGiven, type Page, type PageRequest, pageOf } from './paging.ts'
import { lockRow } from './rows.ts'

/** `sold` invoices have been paid, and `held` ones are still open. */
export type Taken = { sold: number; held: number }

/** One invoice that a client has made from a link with a stock. */
export type Hold = { invoice: Row<'invoices'>; hasTransfers: boolean }

export type HoldKey = 'clientHash' | 'browserHash'

/**
 * Whether one more invoice may be made from a link. It locks the link's row, so the answer holds
 * until the transaction ends.
 */
export async function hasStockLeft(tx: Transaction, linkId: string): Promise<boolean> {
  const link = await lockRow(tx, 'paymentLinks', linkId)
  if (!link || link.maxPayments === null) return true
  const { sold, held } = await countTaken(tx, linkId)
  return sold + held < link.maxPayments
}

/**
 * Every invoice takes one of the stock until it expires or is cancelled. A refunded one stays sold,
 * because only the merchant knows whether the item came back.
 */
export async function countTaken({ sql, tables }: Session, linkId: string): Promise<Taken> {
  const { status, paymentLinkId } = tables.invoices
  const rows = await sql
    .select({ status, count: count() })
    .from(tables.invoices)
    .where(and(eq(paymentLinkId, linkId), notInArray(status, ['expired', 'cancelled'])))
    .groupBy(status)
  const taken = { sold: 0, held: 0 }
  for (const row of rows)
    taken[row.status === 'paid' || row.status === 'refunded' ? 'sold' : 'held'] += row.count
  return taken
}

export function pageOfLinks(
  session: Session,
  merchantId: string | undefined,
  page: PageRequest,
): Promise<Page<Row<'paymentLinks'>>> {
  const { paymentLinks } = session.tables
  return pageOf(session, 'paymentLinks', page, [equalIfGiven(paymentLinks.merchantId, merchantId)])
}

/** A link's invoices, newest first, without those that ended unpaid. */
export function pageOfSales(
  session: Session,
  linkId: string,
  page: PageRequest,
): Promise<Page<Row<'invoices'>>> {
  const { paymentLinkId, status } = session.tables.invoices
  return pageOf(session, 'invoices', page, [
    eq(paymentLinkId, linkId),
    inArray(status, ['created', 'pending', 'partial', 'confirming', 'paid', 'refunded']),
  ])
}

/** One client's or browser's holds on a link since a moment, newest first. */
export async function holdsSince(
  { sql, tables: { linkHolds, invoices, transfers } }: Session,
  by: HoldKey,
  hash: string,
  since: number,
): Promise<Hold[]> {
  const received = sql
    .select({ id: transfers.id })
    .from(transfers)
    .where(eq(transfers.invoiceId, invoices.id))
  return sql
    .select({
      invoice: invoices,
      hasTransfers: exists(received).mapWith(Boolean),
    })
    .from(linkHolds)
    .innerJoin(invoices, eq(invoices.id, linkHolds.id))
    .where(and(eq(linkHolds[by], hash), gte(linkHolds.createdAt, since)))
    .orderBy(desc(linkHolds.id))
}

export async function deleteHoldsBefore(
  { sql, tables: { linkHolds } }: Transaction,
  before: number,
): Promise<void> {
  await sql.delete(linkHolds).where(lt(linkHolds.createdAt, before))
}
