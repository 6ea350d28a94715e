import { browseInvoices } from '../../../db/queries/dashboard-invoices.ts'
import type { InvoiceFilter } from '../../../db/queries/invoices.ts'
import type { Context } from '../../kernel/context.ts'
import { loadRecords } from '../../payments/records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../../payments/records/present-invoice.ts'
import { spreadsheetCsv } from './csv.ts'

const PAGE_SIZE = 100

const COLUMNS = {
  invoice: 'id',
  created: 'createdAt',
  paid: 'paidAt',
  status: 'status',
  purpose: 'purpose',
  currency: 'currency',
  amount: 'amount',
  received: 'amountReceived',
  refunded: 'amountRefunded',
  reference: 'reference',
  description: 'description',
  customer: 'customerId',
  customer_email: 'customerEmail',
  deposit_address: 'depositAddress',
  merchant: 'merchantId',
} as const satisfies Record<string, keyof InvoiceView>

type Column = keyof typeof COLUMNS

const NAMES = Object.keys(COLUMNS) as Column[]

/** One line for each invoice, newest first. */
export function invoicesCsv(context: Context, filter: InvoiceFilter): AsyncGenerator<string> {
  return spreadsheetCsv(NAMES, lines(context, filter))
}

async function* lines(
  context: Context,
  filter: InvoiceFilter,
): AsyncGenerator<Record<Column, string>> {
  let cursor: string | undefined
  do {
    const { records, nextCursor } = await context.db.snapshot(async (session) => {
      const page = await browseInvoices(session, filter, { limit: PAGE_SIZE, cursor })
      return { ...page, records: await loadRecords(session, page.data) }
    })
    for (const record of records) {
      const invoice = presentInvoice(context, record, context.clock())
      const cells = NAMES.map((name) => [name, invoice[COLUMNS[name]] ?? ''])
      yield Object.fromEntries(cells)
    }
    cursor = nextCursor ?? undefined
  } while (cursor)
}
