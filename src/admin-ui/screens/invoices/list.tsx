import type { JSX } from 'hono/jsx/jsx-runtime'
import { INVOICE_STATUSES } from '../../../core/invoice/machine.ts'
import { parse } from '../../../server/run-route.ts'
import { invoiceFilter } from '../../../server/schemas/invoices.ts'
import {
  type InvoiceLine,
  listInvoiceLines,
} from '../../../services/back-office/dashboard/invoices.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Field, Filters, Tabs } from '../../parts/fields.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, IdLink, Link, Money, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'

const COLUMNS: Column<InvoiceLine>[] = [
  { label: 'Invoice', cell: (invoice) => <InvoiceName invoice={invoice} /> },
  {
    label: 'Amount',
    kind: 'number',
    cell: (row) => <Money amount={row.amount} unit={row.currency} />,
  },
  { label: 'Status', cell: ({ status }) => <Badge status={status} /> },
  { label: 'Customer', cell: ({ customerEmail }) => customerEmail },
  { label: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

export function InvoiceName({ invoice }: { invoice: InvoiceLine }): JSX.Element {
  const { id, reference, description } = invoice
  return (
    <div class="name">
      <IdLink to={`/invoices/${id}`} id={id} name={reference} />
      {description && <small>{description}</small>}
    </div>
  )
}

export function InvoiceTable({ rows }: { rows: Paged<InvoiceLine> }): JSX.Element {
  const empty = (
    <Empty icon="invoice" title="No invoices here">
      Change the filters, or create a payment link.
    </Empty>
  )
  return <Table rows={rows} columns={COLUMNS} merchantOf={(row) => row.merchantId} empty={empty} />
}

export const invoiceListScreen: Screen = {
  path: '/invoices',
  async show({ context, merchantId, query }) {
    const { status, reference, createdFrom, createdBefore, cursor } = query
    const asked = { status, reference, createdFrom, createdBefore, cursor, merchantId }
    const filter = parse(invoiceFilter, asked, 'query')
    const invoices = await listInvoiceLines(context.db, filter, filter)
    return {
      title: 'Invoices',
      actions: (
        <Link class="button primary" to="/invoices/new">
          New payment link
        </Link>
      ),
      body: (
        <>
          <Tabs name="status" values={INVOICE_STATUSES} />
          <Filters keep={['status']}>
            <Field name="createdFrom" label="From (UTC)" type="date" />
            <Field name="createdBefore" label="Before (UTC)" type="date" />
            <Field name="reference" label="Reference" maxlength={200} />
          </Filters>
          <Panel>
            <InvoiceTable rows={invoices} />
          </Panel>
        </>
      ),
    }
  },
}
