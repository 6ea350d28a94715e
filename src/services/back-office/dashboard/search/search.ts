import { isAddress, isHash, lowerHex } from '../../../../core/evm.ts'
import { isId } from '../../../../core/ids.ts'
import { readSearchText } from '../../../../core/search-text.ts'
import type { Session } from '../../../../db/database.ts'
import {
  customersWithReference,
  invoiceIdsPaidBy,
  newestWith,
  type Scope,
} from '../../../../db/queries/dashboard.ts'
import { findInvoices, invoiceIdsAt } from '../../../../db/queries/invoices.ts'
import type { Page, PageRequest } from '../../../../db/queries/paging.ts'
import { type InvoiceLine, linesOf, listInvoiceLines } from '../invoices.ts'
import { type Hit, locate } from './locate.ts'
import { scanInvoices, scanOthers } from './scan.ts'

export type SearchResults = {
  invoices: Page<InvoiceLine>
  others: Hit[]
  /** There are more of the others, or there may be among those too old to have been read. */
  mayHaveMore: boolean
}

/** Whole values come first, from indexes and at any age. Then come parts, newest first. */
export async function search(
  session: Session,
  typed: string,
  { merchantId, ...page }: { merchantId: string | undefined } & PageRequest,
): Promise<SearchResults> {
  const scope = { merchantId, limit: page.limit }
  const isOwn = (row: Pick<Hit, 'merchantId'>): boolean =>
    !merchantId || row.merchantId === merchantId
  const located = isId(typed.toLowerCase()) && (await locate(session, typed.toLowerCase()))
  const onChain = await invoicesOnChain(session, typed, scope)
  const referenced = await listInvoiceLines(session, { merchantId, reference: typed }, scope)
  const exact = distinct([...onChain.filter(isOwn), ...referenced.data])

  // A whole id, hash or deposit address that has been found is no part of anything else.
  const isFound =
    (located && isOwn(located)) || (onChain.some(isOwn) && onChain.length < page.limit)
  const isSettled = isFound && !referenced.nextCursor
  const text = readSearchText(typed)
  const scanned = isSettled ? undefined : await scanInvoices(session, text, { ...page, merchantId })
  const ids = scanned?.ids.filter((id) => !exact.some((line) => line.id === id)) ?? []
  const partial = (await findInvoices(session, ids)).sort((a, b) => (a.id < b.id ? 1 : -1))
  const data = [...(page.cursor ? [] : exact), ...(await linesOf(session, partial))]
  const invoices = { data, nextCursor: scanned?.resumeAfter ?? null }
  if (page.cursor) return { invoices, others: [], mayHaveMore: false }

  const matches = isSettled ? [] : await scanOthers(session, text, scope)
  const otherIds = [
    ...(await exactOthers(session, typed, scope)),
    ...matches.flatMap(({ ids }) => ids),
  ]
  const hits = located ? [located] : []
  for (const id of otherIds) {
    const hit = await locate(session, id)
    if (hit) hits.push(hit)
  }
  return {
    invoices,
    others: distinct(hits).filter((hit) => isOwn(hit) && !data.some(({ id }) => id === hit.id)),
    mayHaveMore: matches.some(({ resumeAfter }) => resumeAfter !== null),
  }
}

async function invoicesOnChain(
  session: Session,
  text: string,
  scope: Scope,
): Promise<InvoiceLine[]> {
  const at = isAddress(text) ? await invoiceIdsAt(session, [lowerHex(text)]) : []
  const paid = isHash(text) ? await invoiceIdsPaidBy(session, lowerHex(text), scope) : []
  return linesOf(session, await findInvoices(session, [...at.map(({ id }) => id), ...paid]))
}

async function exactOthers(session: Session, text: string, scope: Scope): Promise<string[]> {
  const column = isHash(text) ? 'txHash' : 'destination'
  const isHex = isHash(text) || isAddress(text)
  const rows = [
    ...(isHex ? await newestWith(session, 'refunds', [column, text.toLowerCase()], scope) : []),
    ...(await newestWith(session, 'orders', ['reference', text], scope)),
    ...(await customersWithReference(session, text, scope)),
    ...(await newestWith(session, 'customers', ['email', text], scope)),
  ]
  return rows.map(({ id }) => id)
}

function distinct<Item extends { id: string }>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [item.id, item])).values()]
}
