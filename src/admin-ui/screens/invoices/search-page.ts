import { parse } from '../../../server/run-route.ts'
import { filledText } from '../../../server/schemas/common.ts'
import type { Hit, Place } from '../../../services/back-office/dashboard/locate.ts'
import { search } from '../../../services/back-office/dashboard/search.ts'
import { pageRequest } from '../../shell/request.ts'
import type { DashboardPage } from '../../shell/screen.ts'
import { type Result, searchScreen } from '../search.tsx'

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

export const searchPage: DashboardPage = {
  path: '/search',
  async show(visit) {
    const { context, merchantId, principal, query } = visit
    const text = parse(filledText(200), query.q?.trim(), 'search')
    const found = await search(context.db, text, { merchantId, ...pageRequest(visit) })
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
      ...found.invoices.data.map((line) => resultOf({ ...line, place: 'invoice' })),
    ]
    if (only && !second && !query.cursor) return { redirect: only.to, query: only.query }
    return searchScreen(text, found.invoices, others)
  },
}
