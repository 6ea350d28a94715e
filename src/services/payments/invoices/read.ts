import type { Principal } from '../../../core/actor.ts'
import type { Session } from '../../../db/database.ts'
import { browseInvoices } from '../../../db/queries/dashboard-invoices.ts'
import type { InvoiceFilter } from '../../../db/queries/invoices.ts'
import { browseLinkInvoices } from '../../../db/queries/link-invoices.ts'
import { mapPage, type Page, type PageRequest } from '../../../db/queries/paging.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Context } from '../../kernel/context.ts'
import { type InvoiceRecord, loadRecords, visibleTo } from '../records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../records/present-invoice.ts'
import { needsNewQuote, renewQuote } from '../settlement/pricing.ts'

export async function readRecord(
  context: Context,
  id: string,
  principal?: Principal,
): Promise<InvoiceRecord> {
  const { data } = await withCurrentQuotes(context, async (session) => {
    const invoice = await findRow(session, 'invoices', id)
    const [record] = await loadRecords(session, invoice ? [invoice] : [])
    return { data: [visibleTo(principal, record)], nextCursor: null }
  })
  return visibleTo(principal, data[0])
}

export async function readInvoice(
  context: Context,
  id: string,
  principal?: Principal,
): Promise<InvoiceView> {
  return presentInvoice(context, await readRecord(context, id, principal), context.clock())
}

/** Newest first. A merchant sees only their own. */
export async function listInvoices(
  context: Context,
  principal: Principal,
  {
    limit,
    cursor,
    paymentLinkId,
    ...filter
  }: InvoiceFilter & PageRequest & { paymentLinkId?: string },
): Promise<Page<InvoiceView>> {
  const merchantId = principal.role === 'merchant' ? principal.id : filter.merchantId
  const records = await withCurrentQuotes(context, async (session) => {
    const own = { ...filter, merchantId }
    const page = paymentLinkId
      ? await browseLinkInvoices(session, paymentLinkId, own, { limit, cursor })
      : await browseInvoices(session, own, { limit, cursor })
    return { ...page, data: await loadRecords(session, page.data) }
  })
  return mapPage(records, (record) => presentInvoice(context, record, context.clock()))
}

/** An invoice that still wants money after its quote has ended gets a new one as it is read. */
async function withCurrentQuotes(
  context: Context,
  read: (session: Session) => Promise<Page<InvoiceRecord>>,
): Promise<Page<InvoiceRecord>> {
  const records = await context.db.snapshot(read)
  const outdated = records.data.filter(({ invoice }) => needsNewQuote(invoice, context.clock()))
  if (outdated.length === 0) return records
  await Promise.all(outdated.map(({ invoice }) => renewQuote(context, invoice.id)))
  return context.db.snapshot(read)
}
