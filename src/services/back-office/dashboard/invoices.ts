import { formatMoney } from '../../../core/currencies.ts'
import type { Session } from '../../../db/database.ts'
import { browseInvoices } from '../../../db/queries/dashboard-invoices.ts'
import type { InvoiceFilter } from '../../../db/queries/invoices.ts'
import { mapPage, type Page, type PageRequest } from '../../../db/queries/paging.ts'
import type { Row } from '../../../db/schema/tables.ts'

/** As much of an invoice as a list shows. */
export type InvoiceLine = Pick<
  Row<'invoices'>,
  | 'id'
  | 'merchantId'
  | 'status'
  | 'currency'
  | 'reference'
  | 'description'
  | 'customerEmail'
  | 'customerName'
  | 'paymentLinkId'
  | 'createdAt'
> & { amount: string }

export async function listInvoiceLines(
  session: Session,
  filter: InvoiceFilter,
  page: PageRequest,
): Promise<Page<InvoiceLine>> {
  return mapPage(await browseInvoices(session, filter, page), lineOf)
}

export function lineOf(invoice: Row<'invoices'>): InvoiceLine {
  return { ...invoice, amount: formatMoney(invoice.amountMinorUnits, invoice.currency) }
}
