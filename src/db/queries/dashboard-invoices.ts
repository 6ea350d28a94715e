import { and, asc, type Column, eq, gte, inArray, lt, sql as raw, type SQL } from 'drizzle-orm'
import { firstIdAt } from '../../core/ids.ts'
import { MINUTE_MS } from '../../core/time.ts'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import type { InvoiceFilter } from './invoices.ts'
import { equalIfGiven, type Page, type PageRequest, pageOf, toPage } from './paging.ts'
import { prepared, type Slots } from './prepared.ts'

const END_OF_IDS_MS = 2 ** 43

/** Newest first. Every mixture of filters is answered from an index. */
export async function browseInvoices(
  session: Session,
  filter: InvoiceFilter,
  page: PageRequest,
): Promise<Page<Row<'invoices'>>> {
  const { invoices, merchants } = session.tables
  const { merchantId, status, reference } = filter
  const period = await periodConditions(session, filter)
  if (reference !== undefined) {
    const rest = [checked(invoices.merchantId, merchantId), checked(invoices.status, status)]
    return pageOf(session, 'invoices', page, [
      eq(invoices.reference, reference),
      ...rest,
      ...period,
    ])
  }
  const pageFor = (id?: string): Promise<Page<Row<'invoices'>>> =>
    pageOf(session, 'invoices', page, [
      equalIfGiven(invoices.merchantId, id),
      equalIfGiven(invoices.status, status),
      ...period,
    ])
  if (merchantId || !status) return pageFor(merchantId)

  // The index of statuses starts with the merchant.
  const pages: Page<Row<'invoices'>>[] = []
  for (const { id } of await session.sql.select({ id: merchants.id }).from(merchants)) {
    pages.push(await pageFor(id))
  }
  return mergePages(pages, page)
}

/** One page, newest first, from pages of the same size that each hold a part of the rows. */
export function mergePages<Item extends { id: string }>(
  pages: readonly Page<Item>[],
  request: PageRequest,
): Page<Item> {
  const rows = pages.flatMap(({ data }) => data).sort((a, b) => (a.id < b.id ? 1 : -1))
  const { data, nextCursor } = toPage(rows, request)
  const hasMore = nextCursor !== null || pages.some((page) => page.nextCursor)
  return { data, nextCursor: hasMore ? (data.at(-1)?.id ?? null) : null }
}

/** An equality that no index can serve, so that the planner keeps to a better one. */
export function checked(column: Column, value: string | undefined): SQL | undefined {
  return value === undefined ? undefined : raw`${column} || '' = ${value}`
}

/** `createdAt` has no index, but ids are in its order to within a moment. */
async function periodConditions(
  session: Session,
  { createdFrom: from, createdBefore: before }: InvoiceFilter,
): Promise<SQL[]> {
  const { id, createdAt } = session.tables.invoices
  const conditions: SQL[] = []
  if (from !== undefined)
    conditions.push(gte(createdAt, from), gte(id, await idAt(session, from - MINUTE_MS)))
  if (before !== undefined)
    conditions.push(lt(createdAt, before), lt(id, await idAt(session, before + MINUTE_MS)))
  return conditions
}

/** Found by bisection, because an id has the machine's time, which the demo's clock is not. */
async function idAt(session: Session, ms: number): Promise<string> {
  let [low, high] = [0, END_OF_IDS_MS]
  while (low < high) {
    const middle = Math.floor((low + high) / 2)
    const [next] = await firstInvoiceFrom(session, { id: firstIdAt('inv', middle) })
    if (next && next.createdAt < ms) low = middle + 1
    else high = middle
  }
  return firstIdAt('inv', low)
}

const firstInvoiceFrom = prepared(({ sql, tables: { invoices } }, at: Slots<{ id: string }>) =>
  sql
    .select({ createdAt: invoices.createdAt })
    .from(invoices)
    .where(gte(invoices.id, at.id))
    .orderBy(asc(invoices.id))
    .limit(1),
)

/** Those of some invoices that have had a payment undone or disputed. */
export async function everTakenBack(
  { sql, tables: { exceptions } }: Session,
  invoiceIds: string[],
): Promise<string[]> {
  if (invoiceIds.length === 0) return []
  const { invoiceId, kind } = exceptions
  const rows = await sql
    .select({ invoiceId })
    .from(exceptions)
    .where(and(inArray(invoiceId, invoiceIds), inArray(kind, ['reorg_after_paid', 'dispute'])))
  return rows.map((row) => row.invoiceId)
}
