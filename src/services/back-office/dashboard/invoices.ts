import { formatMoney } from '../../../core/currencies.ts'
import { position } from '../../../core/invoice/position.ts'
import { type TakenBack, takenBackBy } from '../../../core/invoice/taken-back.ts'
import type { Session } from '../../../db/database.ts'
import { browseInvoices, everTakenBack } from '../../../db/queries/dashboard-invoices.ts'
import type { InvoiceFilter } from '../../../db/queries/invoices.ts'
import type { Page, PageRequest } from '../../../db/queries/paging.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { loadRecords } from '../../payments/records/invoice.ts'
import { cashflowsOf } from '../../payments/records/position.ts'
import type { InvoiceView } from '../../payments/records/present-invoice.ts'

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
  takenBack?: TakenBack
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
  const troubled = await everTakenBack(
    session,
    invoices.map(({ id }) => id),
  )
  const records = await loadRecords(
    session,
    invoices.filter(({ id }) => troubled.includes(id)),
  )
  return invoices.map((invoice) => {
    const record = records.find((record) => record.invoice.id === invoice.id)
    if (!record) return lineOf(invoice)
    const { isCovered } = position(cashflowsOf(record), { onlyConfirmed: true })
    return { ...lineOf(invoice), takenBack: takenBackBy(record.exceptions, isCovered) }
  })
}

export function takenBackFrom({
  exceptions,
  transfers,
  amount,
  amountReceived,
}: InvoiceView): TakenBack | undefined {
  const isConfirmed = !transfers.some(({ counted, status }) => counted && status === 'confirming')
  return takenBackBy(exceptions, isConfirmed && Number(amountReceived) >= Number(amount))
}

export function lineOf(invoice: Row<'invoices'>): InvoiceLine {
  return { ...invoice, amount: formatMoney(invoice.amountMinorUnits, invoice.currency) }
}
