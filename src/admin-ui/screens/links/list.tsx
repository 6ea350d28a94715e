import type { LinkView } from '../../../services/payments/links/links.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Restricted } from '../../parts/restricted.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Link, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'
import { LinkBadge, Price } from './parts.tsx'

const COLUMNS: Column<LinkView>[] = [
  {
    label: 'Link',
    cell: ({ id, description }) => (
      <Link class="link-name" to={`/links/${id}`}>
        {description}
      </Link>
    ),
  },
  { label: 'Price', kind: 'number', cell: (link) => <Price link={link} /> },
  {
    label: 'Sold',
    kind: 'number',
    cell: ({ sold, maxPayments }) =>
      maxPayments === null ? `${sold}` : `${sold} of ${maxPayments}`,
  },
  { label: 'Status', cell: (link) => <LinkBadge link={link} /> },
  { label: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

export const linkListScreen: Screen = {
  path: '/links',
  async show(request) {
    const query = { cursor: request.query.cursor }
    const links = await api<Paged<LinkView>>(request, 'listPaymentLinks', { query })
    const empty = (
      <Empty icon="link" title="No payment links yet">
        Make one for anything that you sell. Then share it, print its QR code, or put its button on
        your site.
      </Empty>
    )
    return {
      title: 'Payment links',
      subtitle: 'Pages at which any number of buyers can pay you.',
      actions: (
        <Restricted needs="sell" label="New payment link">
          <Link class="button primary" to="/links/new">
            New payment link
          </Link>
        </Restricted>
      ),
      body: (
        <Panel>
          <Table
            rows={links}
            columns={COLUMNS}
            merchantOf={(row) => row.merchantId}
            empty={empty}
          />
        </Panel>
      ),
    }
  },
}
