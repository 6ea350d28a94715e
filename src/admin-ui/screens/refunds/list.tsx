import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundStatus } from '../../../core/refund.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { ChainName } from '../../parts/chain.tsx'
import { LabelledTabs } from '../../parts/labelled-tabs.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, IdLink, Money, Time, type Tone } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'

const LABELS: Record<RefundStatus, string> = {
  awaiting_destination: 'Waiting for the customer',
  awaiting_send: 'Ready to send',
  sending: 'On its way',
  completed: 'Sent',
  failed: 'Failed',
  canceled: 'Cancelled',
}

const TONES: Record<RefundStatus, Tone> = {
  awaiting_destination: 'waiting',
  awaiting_send: 'attention',
  sending: 'waiting',
  completed: 'success',
  failed: 'danger',
  canceled: 'neutral',
}

export function RefundBadge({ status }: { status: RefundStatus }): JSX.Element {
  return <Badge status={LABELS[status]} tone={TONES[status]} />
}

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
          <LabelledTabs name="status" labels={LABELS} />
          <Panel>
            <RefundTable rows={refunds} />
          </Panel>
        </>
      ),
    }
  },
}
