import { and, desc, eq, inArray, isNotNull, isNull, like, ne, or, type SQL } from 'drizzle-orm'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { checked } from './dashboard-invoices.ts'
import { equalIfGiven } from './paging.ts'

/** Anything else that leaves a deposit address was seized by its token's issuer. */
function isToTreasury({ tables: { outflows, invoices } }: Session): SQL | undefined {
  return or(isNull(outflows.recipient), eq(outflows.recipient, invoices.treasury))
}

export type OutflowFilter = {
  merchantId?: string
  /** Only those that are still confirming, on these chains. */
  confirmingOn?: string[]
  /** A pattern for SQL's `like`. */
  hashLike?: string
  limit: number
}

/** What has gone from deposit addresses to their treasuries, newest first. */
export async function newestSweptOutflows(
  session: Session,
  { merchantId, confirmingOn, hashLike, limit }: OutflowFilter,
): Promise<Row<'outflows'>[]> {
  const { outflows, invoices } = session.tables
  const isWanted = confirmingOn
    ? and(inArray(outflows.chain, confirmingOn), eq(outflows.state, 'confirming'))
    : ne(outflows.state, 'reorged')
  const rows = await session.sql
    .select({ outflow: outflows })
    .from(outflows)
    .innerJoin(invoices, eq(invoices.id, outflows.invoiceId))
    .where(
      and(
        isWanted,
        hashLike ? like(outflows.txHash, hashLike) : undefined,
        isToTreasury(session),
        checked(invoices.merchantId, merchantId),
      ),
    )
    .orderBy(desc(outflows.id))
    .limit(limit)
  return rows.map(({ outflow }) => outflow)
}

/** When each of these outflows was booked, by its id. */
export async function bookingTimes(
  { sql, tables: { ledger } }: Session,
  outflows: readonly Row<'outflows'>[],
): Promise<Map<string, number>> {
  if (outflows.length === 0) return new Map()
  const invoiceIds = outflows.map(({ invoiceId }) => invoiceId)
  const rows = await sql
    .select({ id: ledger.sourceId, at: ledger.at })
    .from(ledger)
    .where(and(inArray(ledger.invoiceId, invoiceIds), eq(ledger.kind, 'sweep')))
    .orderBy(ledger.sequence)
  return new Map(rows.map(({ id, at }) => [id, at]))
}

/** It starts from the paid invoices, so it is quick for a merchant who has few. */
export async function hasSweptSale(session: Session, merchantId?: string): Promise<boolean> {
  const { outflows, invoices } = session.tables
  const rows = await session.sql
    .select({ id: outflows.id })
    .from(invoices)
    .innerJoin(outflows, eq(outflows.invoiceId, invoices.id))
    .where(
      and(
        equalIfGiven(invoices.merchantId, merchantId),
        isNotNull(invoices.paidAt),
        eq(outflows.state, 'confirmed'),
        isToTreasury(session),
      ),
    )
    .limit(1)
  return rows.length > 0
}
