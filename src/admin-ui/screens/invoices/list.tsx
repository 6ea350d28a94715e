import type { JSX } from 'hono/jsx/jsx-runtime'
import { INVOICE_STATUSES } from '../../../core/invoice/machine.ts'
import { startOfDay } from '../../../core/time-zone.ts'
import { parse } from '../../../server/run-route.ts'
import { invoiceFilter } from '../../../server/schemas/invoices.ts'
import {
  type InvoiceLine,
  listInvoiceLines,
} from '../../../services/back-office/dashboard/invoices.ts'
import { SALE_REFERENCE } from '../../../services/back-office/dashboard/point-of-sale.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Field, Filters, Tabs } from '../../parts/fields.tsx'
import { InvoiceBadge } from '../../parts/invoice-badge.tsx'
import { Restricted } from '../../parts/restricted.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { IdLink, Link, Money, Time, zoneName } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'

const COLUMNS: Column<InvoiceLine>[] = [
  { label: 'Invoice', cell: (invoice) => <InvoiceName invoice={invoice} /> },
  {
    label: 'Amount',
    kind: 'number',
    cell: (row) => <Money amount={row.amount} unit={row.currency} />,
  },
  { label: 'Status', cell: (row) => <InvoiceBadge {...row} /> },
  { label: 'Customer', cell: (row) => row.customerEmail ?? row.customerName },
  { label: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

export function InvoiceName({ invoice }: { invoice: InvoiceLine }): JSX.Element {
  const { id, reference, description } = invoice
  const about = description ?? (nameOf(reference) ? null : reference)
  return (
    <div class="name">
      <IdLink to={`/invoices/${id}`} id={id} name={nameOf(reference)} />
      {about && <small>{about}</small>}
    </div>
  )
}

/** Every sale at the counter has one reference, so its id tells it from the others. */
export function nameOf(reference: string | null): string | null {
  return reference === SALE_REFERENCE ? null : reference
}

export function InvoiceTable({ rows }: { rows: Paged<InvoiceLine> }): JSX.Element {
  const empty = (
    <Empty icon="invoice" title="No invoices here">
      Change the filters, or create an invoice.
    </Empty>
  )
  return <Table rows={rows} columns={COLUMNS} merchantOf={(row) => row.merchantId} empty={empty} />
}

export const invoiceListScreen: Screen = {
  path: '/invoices',
  async show({ context, merchantId, query, timeZone }) {
    const { status, reference, createdFrom, createdBefore, cursor } = query
    const asked = { status, reference, createdFrom, createdBefore, cursor, merchantId }
    const filter = parse(invoiceFilter, asked, 'query')
    for (const bound of ['createdFrom', 'createdBefore'] as const) {
      const date = asked[bound]
      // The API would take a date with no time to be one of UTC.
      if (date && !date.includes('T')) filter[bound] = startOfDay(timeZone, date)
    }
    const invoices = await listInvoiceLines(context.db, filter, filter)
    return {
      title: 'Invoices',
      subtitle: `Dates and times are in ${zoneName(timeZone)}.`,
      actions: (
        <Restricted needs="sell" label="New invoice">
          <Link class="button primary" to="/invoices/new">
            New invoice
          </Link>
        </Restricted>
      ),
      body: (
        <>
          <Tabs name="status" values={INVOICE_STATUSES} />
          <Filters keep={['status']}>
            <Field name="createdFrom" label="From" type="date" />
            <Field name="createdBefore" label="Before" type="date" />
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
