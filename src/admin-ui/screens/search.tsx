import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundStatus } from '../../core/refund.ts'
import { parse } from '../../server/run-route.ts'
import { filledText } from '../../server/schemas/common.ts'
import type { Hit, Place } from '../../services/back-office/dashboard/search/locate.ts'
import { searchPayouts } from '../../services/back-office/dashboard/search/payouts.ts'
import { MAX_ROWS } from '../../services/back-office/dashboard/search/scan.ts'
import { search } from '../../services/back-office/dashboard/search/search.ts'
import { Empty, Panel } from '../parts/blocks.tsx'
import { RefundBadge } from '../parts/refund-badge.tsx'
import { type Column, Table } from '../parts/table.tsx'
import { Badge, grouped, IdLink, Link, Money, Time, words } from '../parts/values.tsx'
import { pageRequest } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'
import { PayoutList } from './funds/recent.tsx'
import { InvoiceTable } from './invoices/list.tsx'

const PATHS: Record<Place, string> = {
  invoice: '/invoices/:id',
  'payment link': '/links/:id',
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

const ROWS = grouped(`${MAX_ROWS}`)
const MORE_INVOICES = 'There are more on the next page.'
const CUT_SHORT = `There may be more on the next page. One page searches up to ${ROWS} invoices.`
const MORE_OTHERS = 'These are the newest, and there may be more. Type more to narrow the search.'

type Result = Hit & { to: string; query: Record<string, string> }

const COLUMNS: Column<Result>[] = [
  {
    label: 'Match',
    cell: ({ id, to, query, name, description }) => (
      <div class="name">
        <IdLink to={to} query={query} id={id} name={name} />
        {description && <small>{description}</small>}
      </div>
    ),
  },
  { label: 'Kind', cell: ({ place }) => words(place) },
  { label: 'Amount', kind: 'number', cell: ({ price }) => price && <Money {...price} /> },
  { label: 'Status', cell: (hit) => <Status {...hit} /> },
  { label: 'Created', cell: ({ createdAt }) => createdAt && <Time at={createdAt} /> },
]

function Status({ place, status }: Hit): JSX.Element | null {
  if (!status) return null
  if (place === 'refund') return <RefundBadge status={status as RefundStatus} />
  // An order's status is a pair: its work, and its payment.
  return (
    <span class="actions">
      {status.split('/').map((part) => (
        <Badge status={part} />
      ))}
    </span>
  )
}

export const searchScreen: Screen = {
  path: '/search',
  async show(request) {
    const { context, merchantId, principal, query } = request
    const text = parse(filledText(200), query.q?.trim(), 'search')
    const page = pageRequest(request)
    const found = await search(context.db, text, { merchantId, ...page })
    const { invoices, mayHaveMore } = found
    const payouts = query.cursor ? [] : await searchPayouts(context, text, merchantId)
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
      ...invoices.data.map(({ id, merchantId }) => resultOf({ id, merchantId, place: 'invoice' })),
    ]
    const isAll = !query.cursor && !invoices.nextCursor && !mayHaveMore && payouts.length === 0
    if (only && !second && isAll) return { redirect: only.to, query: only.query }
    const isCutShort = invoices.nextCursor !== null && invoices.data.length < page.limit
    return {
      title: 'Search',
      subtitle: text,
      body: (
        <>
          {(invoices.data.length > 0 || invoices.nextCursor) && (
            <Panel
              title="Invoices"
              hint={invoices.nextCursor && (isCutShort ? CUT_SHORT : MORE_INVOICES)}
            >
              <InvoiceTable rows={invoices} />
            </Panel>
          )}
          {others.length > 0 && (
            <Panel title="Other matches" hint={mayHaveMore && MORE_OTHERS}>
              <Table rows={others} columns={COLUMNS} merchantOf={(hit) => hit.merchantId ?? ''} />
            </Panel>
          )}
          {payouts.length > 0 && (
            <Panel title="Payouts" actions={<Link to="/funds">All payouts</Link>}>
              <PayoutList payouts={payouts} />
            </Panel>
          )}
          {!only && !invoices.nextCursor && payouts.length === 0 && (
            <Panel>
              <Empty icon="search" title="Nothing matches">
                Try a part of a description, a reference, a name or an e-mail address, or the last
                six characters of an id, an address or a transaction.
                {mayHaveMore && ` Only the newest ${ROWS} of each kind were searched.`}
              </Empty>
            </Panel>
          )}
        </>
      ),
    }
  },
}
