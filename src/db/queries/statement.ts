import {
  and,
  asc,
  type Column,
  eq,
  gt,
  gte,
  inArray,
  lt,
  lte,
  max,
  or,
  sql as raw,
  type SQL,
} from 'drizzle-orm'
import type { PostingKind } from '../../core/ledger.ts'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { preparedForList } from './prepared.ts'

export type Period = { merchantId: string; fromMs: number; beforeMs: number }

/** No index has the time of a posting, so the ledger is read a stretch of sequences at a time. */
export type Stretch = { after: number; through: number }

function within(time: Column, { fromMs, beforeMs }: Period): SQL | undefined {
  return and(gte(time, fromMs), lt(time, beforeMs))
}

/** The sales paid in a period, in that order. Top-ups are not sales. */
export function nextPaidSales(
  { sql, tables: { invoices } }: Session,
  period: Period,
  { after, limit }: { after?: Row<'invoices'>; limit: number },
): Promise<Row<'invoices'>[]> {
  const fromMs = after?.paidAt ?? period.fromMs
  return sql
    .select()
    .from(invoices)
    .where(
      and(
        eq(invoices.merchantId, period.merchantId),
        within(invoices.paidAt, { ...period, fromMs }),
        after && or(gt(invoices.paidAt, fromMs), gt(invoices.id, after.id)),
        eq(invoices.purpose, 'sale'),
      ),
    )
    .orderBy(asc(invoices.paidAt), asc(invoices.id))
    .limit(limit)
}

export async function lastLedgerSequence({ sql, tables: { ledger } }: Session): Promise<number> {
  const [last] = await sql.select({ sequence: max(ledger.sequence) }).from(ledger)
  return last?.sequence ?? 0
}

function isPosted(
  { tables: { ledger } }: Session,
  kinds: readonly PostingKind[],
  period: Period & Stretch,
): SQL | undefined {
  return and(
    gt(ledger.sequence, period.after),
    lte(ledger.sequence, period.through),
    within(ledger.at, period),
    eq(ledger.merchantId, period.merchantId),
    inArray(ledger.kind, kinds),
  )
}

/** The debit of each posting of some kinds. */
export async function postingsIn(
  session: Session,
  kinds: readonly PostingKind[],
  period: Period & Stretch,
): Promise<Row<'ledger'>[]> {
  const rows = await session.sql
    .select()
    .from(session.tables.ledger)
    .where(isPosted(session, kinds, period))
  return rows.filter(({ amount }) => amount > 0n)
}

/** Invoices that received more in a period, after they had been paid. */
export async function paidInvoicesReceivingIn(
  session: Session,
  period: Period & Stretch,
): Promise<string[]> {
  const { ledger, invoices } = session.tables
  const paidAt = session.sql
    .select({ paidAt: invoices.paidAt })
    .from(invoices)
    .where(eq(invoices.id, ledger.invoiceId))
  const rows = await session.sql
    .select({ id: ledger.invoiceId })
    .from(ledger)
    .where(
      and(
        isPosted(session, ['receipt', 'card_receipt'], period),
        eq(ledger.account, 'received'),
        lt(raw`(${paidAt})`, ledger.at),
      ),
    )
  return rows.flatMap(({ id }) => id ?? [])
}

/** Invoices, of any merchant, for which late or unoffered money was accepted in a period. */
export async function invoicesAcceptingIn(
  { sql, tables: { exceptions, transfers } }: Session,
  period: Period,
): Promise<string[]> {
  const rows = await sql
    .select({ id: transfers.acceptedBy })
    .from(exceptions)
    .innerJoin(transfers, eq(transfers.id, exceptions.transferId))
    .where(and(eq(exceptions.resolution, 'accepted'), within(exceptions.resolvedAt, period)))
  return rows.flatMap(({ id }) => id ?? [])
}

/** Each time that one of some refunds completed, or ceased to be complete. */
export const completionsOf = preparedForList(({ sql, tables: { history } }, isListed) =>
  sql
    .select({ refundId: history.subjectId, toStatus: history.toStatus, at: history.at })
    .from(history)
    .where(
      and(
        isListed(history.subjectId),
        or(eq(history.toStatus, 'completed'), eq(history.fromStatus, 'completed')),
      ),
    )
    .orderBy(asc(history.sequence)),
)

export const findOrders = preparedForList(({ sql, tables: { orders } }, isListed) =>
  sql.select().from(orders).where(isListed(orders.id)),
)
