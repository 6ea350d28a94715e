import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { ChainName } from '../../parts/chain.tsx'
import { Tabs } from '../../parts/fields.tsx'
import { REFUND_LABELS, RefundBadge } from '../../parts/refund-badge.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { IdLink, Money, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'

const COLUMNS: Column<RefundView>[] = [
  {
    label: 'Refund',
    cell: ({ id, reason }) => (
      <div class="name">
        <IdLink to={`/refunds/${id}`} id={id} />
        <small>{reason}</small>
      </div>
    ),
  },
  {
    label: 'Amount',
    kind: 'number',
    cell: (row) => <Money amount={row.assetAmount} unit={row.asset} />,
  },
  { label: 'Status', cell: ({ status }) => <RefundBadge status={status} /> },
  {
    label: 'Goes back by',
    cell: ({ method, chain }) => <ChainName id={method === 'crypto' ? chain : method} />,
  },
  { label: 'Opened', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

export function RefundTable({ rows }: { rows: RefundView[] | Paged<RefundView> }): JSX.Element {
  const empty = (
    <Empty icon="refund" title="No refunds here">
      To give money back, open a paid invoice and press Refund.
    </Empty>
  )
  return <Table rows={rows} columns={COLUMNS} empty={empty} />
}

export const refundListScreen: Screen = {
  path: '/refunds',
  async show(request) {
    const { status, cursor } = request.query
    const query = { status, cursor }
    const refunds = await api<Paged<RefundView>>(request, 'listRefunds', { query })
    return {
      title: 'Refunds',
      body: (
        <>
          <Tabs name="status" values={Object.keys(REFUND_LABELS)} labels={REFUND_LABELS} />
          <Panel>
            <RefundTable rows={refunds} />
          </Panel>
        </>
      ),
    }
  },
}
