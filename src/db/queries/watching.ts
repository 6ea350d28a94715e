import { and, asc, eq, gt, gte, lte, min, notInArray, sql as raw } from 'drizzle-orm'
import type { JobPayloads } from '../../core/jobs.ts'
import type { Session, Transaction } from '../database.ts'
import { isOfInvoice } from '../schema/activity.ts'
import { isOpen } from '../schema/invoices.ts'
import type { Row, Tables } from '../schema/tables.ts'
import { jobsOfType } from './outbox.ts'
import { prepared, type Slots } from './prepared.ts'

type OnChain = Slots<{ chain: string }>
type Limit = Slots<{ limit: number }>

const skipRows = prepared(({ sql, tables: { skips } }, at: OnChain) =>
  sql.select().from(skips).where(eq(skips.chain, at.chain)),
)

export async function findSkip(session: Session, chain: string): Promise<Row<'skips'> | undefined> {
  return (await skipRows(session, { chain }))[0]
}

/** Some invoice has yet to be checked for payments in the blocks that were skipped. */
export function isCheckOwed({ checkedThrough, number }: Row<'skips'>): boolean {
  return checkedThrough < number
}

/** The blocks after `after`, up to `through`, that were skipped and may hold an unseen payment. */
export async function skippedBlocks(
  session: Session,
  cursor: Pick<Row<'cursors'>, 'chain' | 'number'>,
): Promise<{ after: number; through: number }> {
  const skip = await findSkip(session, cursor.chain)
  if (!skip || !isCheckOwed(skip)) return { after: cursor.number, through: 0 }
  return { after: skip.checkedThrough, through: skip.number }
}

/** The chains whose skipped blocks may still hold money that is not in the records. */
export async function chainsBeingChecked(session: Session): Promise<string[]> {
  const owed = (await session.sql.select().from(session.tables.skips)).filter(isCheckOwed)
  return [...owed.map(({ chain }) => chain), ...(await chainsWithLogScans(session))]
}

export async function chainsWithLogScans(session: Session): Promise<string[]> {
  const jobs = await jobsOfType(session, 'chain.scan-logs')
  return jobs.map(({ payload }) => (payload as JobPayloads['chain.scan-logs']).chain)
}

export async function saveSkip({ sql, tables }: Transaction, skip: Row<'skips'>): Promise<void> {
  const { skips } = tables
  await sql.insert(skips).values(skip).onConflictDoUpdate({ target: skips.chain, set: skip })
}

export type WatchedInvoice = Pick<Row<'invoices'>, 'id' | 'address' | 'status'>

const watchedColumns = ({ id, address, status }: Tables['invoices']) => ({ id, address, status })

/** A customer who can only pay by card is given no address. */
const hasAddress = ({ offers }: Tables['invoices']) => raw`${offers} <> '[]'`

export const payableInvoices = prepared(({ sql, tables: { invoices } }, at: Limit) =>
  sql
    .select(watchedColumns(invoices))
    .from(invoices)
    .where(and(isOpen(invoices.status), hasAddress(invoices)))
    .orderBy(asc(invoices.id))
    .limit(at.limit),
)

export const everyInvoice = prepared(({ sql, tables: { invoices } }, at: Limit) =>
  sql.select(watchedColumns(invoices)).from(invoices).limit(at.limit),
)

/** The invoices whose checkout page is open, and that were not paid. */
export const invoicesOnScreen = prepared(
  ({ sql, tables: { invoices, watchRequests } }, at: Slots<{ now: number; limit: number }>) =>
    sql
      .select(watchedColumns(invoices))
      .from(watchRequests)
      .innerJoin(invoices, eq(invoices.id, watchRequests.subject))
      .where(
        and(
          gt(watchRequests.until, at.now),
          notInArray(invoices.status, ['paid', 'refunded']),
          hasAddress(invoices),
        ),
      )
      .limit(at.limit),
)

/** The invoices that were made, or whose status changed, since a moment. */
export const invoicesChangedSince = prepared(
  ({ sql, tables: { history } }, at: Slots<{ since: number; limit: number }>) =>
    sql
      .selectDistinct({ id: history.subjectId })
      .from(history)
      .where(and(isOfInvoice(history), gte(history.at, at.since)))
      .limit(at.limit),
)

export const transfersAfterBlock = prepared(
  ({ sql, tables: { transfers } }, at: Slots<{ chain: string; number: number; limit: number }>) =>
    sql
      .select({ number: transfers.blockNumber })
      .from(transfers)
      .where(and(eq(transfers.chain, at.chain), gt(transfers.blockNumber, at.number)))
      .limit(at.limit),
)

export const oldestConfirming = prepared(({ sql, tables: { transfers } }, at: OnChain) =>
  sql
    .select({ number: min(transfers.blockNumber) })
    .from(transfers)
    .where(and(eq(transfers.chain, at.chain), eq(transfers.state, 'confirming'))),
)

/** An invoice past its deadline and a sweep that is not final both wait for the cursor to move. */
const AWAITING_CURSOR = [
  prepared(({ sql, tables: { invoices: t } }, at: OnChain) =>
    sql.select({ id: t.id }).from(t).where(eq(t.waitingForChain, at.chain)).limit(1),
  ),
  prepared(({ sql, tables: { outflows: t } }, at: OnChain) =>
    sql
      .select({ id: t.id })
      .from(t)
      .where(and(eq(t.chain, at.chain), eq(t.state, 'confirming')))
      .limit(1),
  ),
]

export async function isCursorAwaited(session: Session, chain: string): Promise<boolean> {
  for (const query of AWAITING_CURSOR) if ((await query(session, { chain })).length > 0) return true
  return false
}

export const watchRequestOf = prepared(
  ({ sql, tables: { watchRequests } }, at: Slots<{ subject: string }>) =>
    sql.select().from(watchRequests).where(eq(watchRequests.subject, at.subject)),
)

/** Asks the watchers for quick news of these invoices or chains. */
export async function saveWatchRequests(
  { sql, tables: { watchRequests } }: Transaction,
  subjects: readonly string[],
  until: number,
): Promise<void> {
  await sql
    .insert(watchRequests)
    // In one order, so that two processes cannot deadlock.
    .values(subjects.toSorted().map((subject) => ({ subject, until })))
    .onConflictDoUpdate({
      target: watchRequests.subject,
      set: { until },
      setWhere: lte(watchRequests.until, until),
    })
}

export async function deleteEndedWatchRequests(
  { sql, tables: { watchRequests } }: Transaction,
  now: number,
): Promise<void> {
  await sql.delete(watchRequests).where(lte(watchRequests.until, now))
}
