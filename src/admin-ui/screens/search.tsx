import { parse } from '../../server/run-route.ts'
import { filledText } from '../../server/schemas/common.ts'
import { type Hit, type Place, search } from '../../services/back-office/dashboard/search.ts'
import { Empty, Panel } from '../parts/blocks.tsx'
import { type Column, Table } from '../parts/table.tsx'
import { Link, words } from '../parts/values.tsx'
import { pageRequest } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'
import { InvoiceTable } from './invoices/list.tsx'

const PATHS: Record<Place, string> = {
  invoice: '/invoices/:id',
  refund: '/refunds/:id',
  order: '/orders/:id',
  customer: '/customers/:id',
  plan: '/subscribers',
  endpoint: '/webhooks/:id',
  event: '/events/:id',
  merchant: '/settings',
  key: '/keys',
  alert: '/alerts',
  'operator transaction': '/funds',
  'audit entry': '/audit',
}

/** An admin who opens any other place is narrowed to its merchant, whose routes it needs. */
const OPEN_TO_ALL: readonly Place[] = ['invoice', 'refund', 'alert', 'operator transaction']

type Result = Hit & { to: string; query: Record<string, string> }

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

export const searchScreen: Screen = {
  path: '/search',
  async show(request) {
    const { context, merchantId, principal, query } = request
    const text = parse(filledText(200), query.q?.trim(), 'search')
    const found = await search(context.db, text, { merchantId, ...pageRequest(request) })
    const { invoices } = found
    const resultOf = (hit: Hit): Result => ({
      ...hit,
      to: PATHS[hit.place].replace(':id', hit.id),
      query:
        principal.role === 'admin' && hit.merchantId && !OPEN_TO_ALL.includes(hit.place)
          ? { merchant: hit.merchantId }
          : {},
    })
    const others = found.others.map(resultOf)
    const [only, second] = [
      ...others,
      ...invoices.data.map((line) => resultOf({ ...line, place: 'invoice' })),
    ]
    if (only && !second && !query.cursor) return { redirect: only.to, query: only.query }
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
  },
}
