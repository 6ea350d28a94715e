import type { InvoiceLine } from '../../services/back-office/dashboard/invoices.ts'
import type { Hit } from '../../services/back-office/dashboard/locate.ts'
import { Empty, Panel } from '../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Link, words } from '../parts/values.tsx'
import type { Screen } from '../shell/layout.tsx'
import { InvoiceTable } from './invoices/list.tsx'

export type Result = Hit & { to: string; query: Record<string, string> }

const COLUMNS: Column<Result>[] = [
  {
    label: 'Id',
    cell: ({ id, to, query }) => (
      <Link to={to} query={query}>
        <code>{id}</code>
      </Link>
    ),
  },
  { label: 'Kind', cell: ({ place }) => words(place) },
]

export function searchScreen(text: string, invoices: Paged<InvoiceLine>, others: Result[]): Screen {
  return {
    title: 'Search',
    subtitle: text,
    body: (
      <>
        {invoices.data.length > 0 && (
          <Panel title="Invoices">
            <InvoiceTable rows={invoices} />
          </Panel>
        )}
        {others.length > 0 && (
          <Panel title="Other matches">
            <Table rows={others} columns={COLUMNS} merchantOf={(hit) => hit.merchantId ?? ''} />
          </Panel>
        )}
        {invoices.data.length + others.length === 0 && (
          <Panel>
            <Empty icon="search" title="Nothing matches">
              Give the whole of an id, a reference, an address or a transaction hash.
            </Empty>
          </Panel>
        )}
      </>
    ),
  }
}
