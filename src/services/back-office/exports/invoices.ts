import type { PostalAddress } from '../../../core/buyer.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { methodOf } from '../../../core/method.ts'
import { formatTrimmed } from '../../../core/money.ts'
import { browseInvoices } from '../../../db/queries/dashboard-invoices.ts'
import type { InvoiceFilter } from '../../../db/queries/invoices.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Context } from '../../kernel/context.ts'
import { type InvoiceRecord, loadRecords, moneyOf } from '../../payments/records/invoice.ts'
import { positionOf } from '../../payments/records/position.ts'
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

const PAYMENT_COLUMNS = ['method', 'asset', 'network', 'transaction', 'asset_amount'] as const
const BUYER_COLUMNS = ['customer_name', 'customer_address', 'payment_link'] as const

type PaymentColumn = (typeof PAYMENT_COLUMNS)[number]
type Column = keyof typeof COLUMNS | PaymentColumn | (typeof BUYER_COLUMNS)[number]

/** A new column goes last, because spreadsheets refer to columns by their places. */
const NAMES = [...Object.keys(COLUMNS), ...PAYMENT_COLUMNS, ...BUYER_COLUMNS] as Column[]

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
    for (const record of records) yield lineOf(context, record)
    cursor = nextCursor ?? undefined
  } while (cursor)
}

function lineOf(context: Context, record: InvoiceRecord): Record<Column, string> {
  const money = positionOf(record)
  const invoice = presentInvoice(context, record, context.clock(), money)
  const payments = moneyOf(record)
    .filter(({ id }) => money.treatments.get(id) === 'counted')
    .map((transfer) => paymentCells(record, transfer))
  return {
    ...Object.fromEntries([
      ...Object.entries(COLUMNS).map(([name, field]) => [name, invoice[field] ?? '']),
      ...PAYMENT_COLUMNS.map((name) => [name, listed(name, payments)]),
    ]),
    customer_name: invoice.customerName ?? '',
    customer_address: invoice.customerAddress ? onOneLine(invoice.customerAddress) : '',
    payment_link: invoice.paymentLinkId ?? '',
  }
}

function paymentCells(
  { cardPayment }: InvoiceRecord,
  transfer: Row<'transfers'>,
): Record<PaymentColumn, string> {
  const method = methodOf(transfer)
  const { asset, chain, txHash, amountBaseUnits, decimals } = transfer
  if (method === 'crypto') {
    const amount = formatTrimmed(amountBaseUnits, decimals)
    return { method, asset, network: chain, transaction: txHash ?? '', asset_amount: amount }
  }
  const transaction = (method === 'card' && cardPayment?.intentId) || ''
  return {
    method,
    asset,
    network: '',
    transaction,
    asset_amount: formatMoney(amountBaseUnits, asset),
  }
}

/** An entry for each payment, in one order in every column. What they all share is said once. */
function listed(name: PaymentColumn, payments: readonly Record<PaymentColumn, string>[]): string {
  const entries = payments.map((payment) => payment[name])
  const isShared = name !== 'asset_amount' && new Set(entries).size === 1
  return (isShared ? entries.slice(0, 1) : entries).join(' | ')
}

function onOneLine({ line1, line2, city, region, postalCode, country }: PostalAddress): string {
  return [line1, line2, city, region, postalCode, country].filter(Boolean).join(', ')
}
