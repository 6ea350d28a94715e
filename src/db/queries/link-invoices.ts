import { eq, gte, lt } from 'drizzle-orm'
import type { Session } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { checked } from './dashboard-invoices.ts'
import type { InvoiceFilter } from './invoices.ts'
import { equalIfGiven, type Page, type PageRequest, pageOf } from './paging.ts'

/** Newest first. The link's index finds them, and the other filters only narrow that down. */
export function browseLinkInvoices(
  session: Session,
  paymentLinkId: string,
  { merchantId, status, reference, createdFrom, createdBefore }: InvoiceFilter,
  page: PageRequest,
): Promise<Page<Row<'invoices'>>> {
  const { invoices } = session.tables
  return pageOf(session, 'invoices', page, [
    eq(invoices.paymentLinkId, paymentLinkId),
    equalIfGiven(invoices.status, status),
    checked(invoices.merchantId, merchantId),
    checked(invoices.reference, reference),
    createdFrom === undefined ? undefined : gte(invoices.createdAt, createdFrom),
    createdBefore === undefined ? undefined : lt(invoices.createdAt, createdBefore),
  ])
}
