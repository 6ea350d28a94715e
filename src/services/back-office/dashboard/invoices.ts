import { formatMoney } from '../../../core/currencies.ts'
import type { ExceptionKind } from '../../../core/invoice/exceptions.ts'
import type { Session } from '../../../db/database.ts'
import { browseInvoices, takingsBack } from '../../../db/queries/dashboard-invoices.ts'
import type { InvoiceFilter } from '../../../db/queries/invoices.ts'
import type { Page, PageRequest } from '../../../db/queries/paging.ts'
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
> & {
  amount: string
  /** Its money has been lost or disputed, whatever its status says. */
  takenBack?: ExceptionKind
}

export async function listInvoiceLines(
  session: Session,
  filter: InvoiceFilter,
  page: PageRequest,
): Promise<Page<InvoiceLine>> {
  const { data, nextCursor } = await browseInvoices(session, filter, page)
  return { data: await linesOf(session, data), nextCursor }
}

export async function linesOf(
  session: Session,
  invoices: readonly Row<'invoices'>[],
): Promise<InvoiceLine[]> {
  const open = await takingsBack(
    session,
    invoices.map(({ id }) => id),
  )
  return invoices.map((invoice) => ({
    ...lineOf(invoice),
    takenBack: open.find(({ invoiceId }) => invoiceId === invoice.id)?.kind,
  }))
}

export function lineOf(invoice: Row<'invoices'>): InvoiceLine {
  return { ...invoice, amount: formatMoney(invoice.amountMinorUnits, invoice.currency) }
}
