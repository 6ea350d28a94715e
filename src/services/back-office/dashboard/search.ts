import { isAddress, isHash, lowerHex } from '../../../core/evm.ts'
import { isId } from '../../../core/ids.ts'
import type { Session } from '../../../db/database.ts'
import {
  customersWithReference,
  invoiceIdsPaidBy,
  newestWith,
  type Scope,
} from '../../../db/queries/dashboard.ts'
import { findInvoices, invoiceIdsAt } from '../../../db/queries/invoices.ts'
import type { Page, PageRequest } from '../../../db/queries/paging.ts'
import { findRow, type Identified } from '../../../db/queries/rows.ts'
import { type InvoiceLine, lineOf, listInvoiceLines } from './invoices.ts'

/** The objects that have a page, or a place on one. */
export type Place =
  | 'invoice'
  | 'refund'
  | 'order'
  | 'customer'
  | 'plan'
  | 'endpoint'
  | 'event'
  | 'merchant'
  | 'key'
  | 'alert'
  | 'operator transaction'
  | 'audit entry'

/** With no `merchantId`, it is for admins alone. */
export type Hit = { place: Place; id: string; merchantId: string | null }

/** By an id's prefix: its table, and its place or the field that names its parent. */
const KINDS = new Map<string, [Identified, Place | { parent: string }]>([
  ['inv', ['invoices', 'invoice']],
  ['ref', ['refunds', 'refund']],
  ['ord', ['orders', 'order']],
  ['cust', ['customers', 'customer']],
  ['plan', ['plans', 'plan']],
  ['we', ['webhookEndpoints', 'endpoint']],
  ['evt', ['events', 'event']],
  ['mer', ['merchants', 'merchant']],
  ['key', ['apiKeys', 'key']],
  ['alr', ['alerts', 'alert']],
  ['otx', ['operatorTransactions', 'operator transaction']],
  ['aud', ['auditLog', 'audit entry']],
  ['trf', ['transfers', { parent: 'invoiceId' }]],
  ['exc', ['exceptions', { parent: 'invoiceId' }]],
  ['card', ['cardPayments', { parent: 'invoiceId' }]],
  ['out', ['outflows', { parent: 'invoiceId' }]],
  ['dis', ['discrepancies', { parent: 'invoiceId' }]],
  ['txn', ['transactions', { parent: 'customerId' }]],
  ['att', ['webhookAttempts', { parent: 'eventId' }]],
])

/** Finds the object that has an id of any kind, or the one that it is a part of. */
async function locate(session: Session, id: string): Promise<Hit | undefined> {
  const [table, place] = KINDS.get(id.slice(0, id.indexOf('_'))) ?? []
  const row: Record<string, unknown> | undefined = table && (await findRow(session, table, id))
  if (!row || !place) return undefined
  if (typeof place === 'object') return locate(session, String(row[place.parent]))
  const owner = place === 'merchant' ? id : (row.merchantId ?? row.ownerId)
  const isMerchant = typeof owner === 'string' && owner.startsWith('mer_')
  return { place, id, merchantId: isMerchant ? owner : null }
}

export type SearchResults = { invoices: Page<InvoiceLine>; others: Hit[] }

/** Exact matches for an id, a reference, a customer's e-mail address, an address or a hash. */
export async function search(
  session: Session,
  text: string,
  { merchantId, ...page }: { merchantId: string | undefined } & PageRequest,
): Promise<SearchResults> {
  const scope = { merchantId, limit: page.limit }
  const isOwn = (row: Pick<Hit, 'merchantId'>): boolean =>
    !merchantId || row.merchantId === merchantId
  const invoices = await listInvoiceLines(session, { merchantId, reference: text }, page)
  if (page.cursor) return { invoices, others: [] }

  const onChain = await findInvoices(session, await invoiceIdsOnChain(session, text, scope))
  const more = onChain.filter((row) => isOwn(row) && row.reference !== text).map(lineOf)
  return {
    invoices: { ...invoices, data: [...more, ...invoices.data] },
    others: (await otherHits(session, text, scope)).filter(isOwn),
  }
}

async function invoiceIdsOnChain(session: Session, text: string, scope: Scope): Promise<string[]> {
  if (isHash(text)) return invoiceIdsPaidBy(session, lowerHex(text), scope)
  const at = isAddress(text) ? await invoiceIdsAt(session, [lowerHex(text)]) : []
  return at.map(({ id }) => id)
}

async function otherHits(session: Session, text: string, scope: Scope): Promise<Hit[]> {
  const lower = text.toLowerCase()
  const located = isId(lower) && (await locate(session, lower))
  if (located) return [located]

  const hits: Hit[] = []
  const add = (place: Place, rows: Omit<Hit, 'place'>[]): void => {
    hits.push(...rows.map(({ id, merchantId }) => ({ place, id, merchantId })))
  }
  if (isHash(text) || isAddress(text)) {
    const column = isHash(text) ? 'txHash' : 'destination'
    add('refund', await newestWith(session, 'refunds', [column, lower], scope))
  }
  add('order', await newestWith(session, 'orders', ['reference', text], scope))
  add('customer', await customersWithReference(session, text, scope))
  if (text.includes('@')) {
    const customers = await newestWith(session, 'customers', ['email', text], scope)
    add(
      'customer',
      customers.filter(({ reference }) => reference !== text),
    )
  }
  return hits
}
