import { and, type Column, count, eq, gte, inArray, isNotNull, type SQL } from 'drizzle-orm'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { checked } from './dashboard-invoices.ts'
import { equalIfGiven } from './paging.ts'

/** So many sales at one price. Amounts are text in the database, which cannot add them up. */
export type SalesAtPrice = { currency: string; amountMinorUnits: bigint; sales: number }

type Period = { merchantId?: string; from: number }

/** Names every merchant if need be, because the index of paid invoices starts with the merchant. */
function isOwnedBy({ sql, tables: { merchants } }: Session, owner: Column, id?: string): SQL {
  return id ? eq(owner, id) : inArray(owner, sql.select({ id: merchants.id }).from(merchants))
}

/** Those that were paid in full, without top-ups. */
export function invoicesPaidSince(session: Session, period: Period): Promise<SalesAtPrice[]> {
  const { invoices } = session.tables
  const { currency, amountMinorUnits } = invoices
  return session.sql
    .select({ currency, amountMinorUnits, sales: count() })
    .from(invoices)
    .where(and(isSaleIn(session, period), eq(invoices.forced, false)))
    .groupBy(currency, amountMinorUnits)
}

export function invoicesForcedSince(session: Session, period: Period): Promise<Row<'invoices'>[]> {
  const { invoices } = session.tables
  return session.sql
    .select()
    .from(invoices)
    .where(and(isSaleIn(session, period), eq(invoices.forced, true)))
}

function isSaleIn(session: Session, { merchantId, from }: Period): SQL | undefined {
  const { invoices } = session.tables
  return and(
    isOwnedBy(session, invoices.merchantId, merchantId),
    gte(invoices.paidAt, from),
    eq(invoices.purpose, 'sale'),
  )
}

/** No index has the time of a capture, so the search starts at the charge with the id `fromId`. */
export function ordersCapturedSince(
  { sql, tables: { stripeCharges: charges, history } }: Session,
  { merchantId, from, fromId }: { merchantId?: string; from: number; fromId: string },
): Promise<SalesAtPrice[]> {
  const { currency, amountMinorUnits } = charges
  return sql
    .select({ currency, amountMinorUnits, sales: count() })
    .from(charges)
    .innerJoin(history, eq(history.subjectId, charges.paidId))
    .where(
      and(
        gte(charges.id, fromId),
        checked(charges.merchantId, merchantId),
        eq(charges.purpose, 'order'),
        eq(history.toStatus, 'completed/paid'),
        gte(history.at, from),
      ),
    )
    .groupBy(currency, amountMinorUnits)
}

type Scope = { merchantId?: string; limit: number }

/** When some invoices were paid, and some orders and subscriptions: up to `limit` of each kind. */
export async function someSaleTimes(
  session: Session,
  { merchantId, limit }: Scope,
): Promise<number[]> {
  const { invoices, stripeCharges: charges } = session.tables
  const paid = await session.sql
    .select({ at: invoices.paidAt })
    .from(invoices)
    .where(and(isOwnedBy(session, invoices.merchantId, merchantId), isNotNull(invoices.paidAt)))
    .limit(limit)
  const charged =
    paid.length < limit
      ? await session.sql
          .select({ at: charges.createdAt })
          .from(charges)
          .where(
            and(
              equalIfGiven(charges.merchantId, merchantId),
              inArray(charges.purpose, ['order', 'subscription']),
            ),
          )
          .limit(limit)
      : []
  return [...paid, ...charged].flatMap(({ at }) => at ?? [])
}

export async function hasPaymentLink(
  { sql, tables: { paymentLinks } }: Session,
  merchantId?: string,
): Promise<boolean> {
  const rows = await sql
    .select({ id: paymentLinks.id })
    .from(paymentLinks)
    .where(equalIfGiven(paymentLinks.merchantId, merchantId))
    .limit(1)
  return rows.length > 0
}

export async function countMerchants(
  { sql, tables: { merchants } }: Session,
  merchantId?: string,
): Promise<{ all: number; withTimeZone: number }> {
  const [counts] = await sql
    .select({ all: count(), withTimeZone: count(merchants.timeZone) })
    .from(merchants)
    .where(equalIfGiven(merchants.id, merchantId))
  return counts ?? { all: 0, withTimeZone: 0 }
}
