import type { JSX } from 'hono/jsx/jsx-runtime'
import {
  EXCEPTION_KINDS,
  type ExceptionKind,
  hasMoneyToReturn,
} from '../../../core/invoice/exceptions.ts'
import type { OpenException } from '../../../services/back-office/dashboard/exceptions.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/filters.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, grouped, Money, Time, type Tone } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { InvoiceName } from '../invoices/list.tsx'
import { Resolutions } from '../invoices/resolutions.tsx'

export const MEANINGS: Record<ExceptionKind, string> = {
  underpaid: 'Less than the total has arrived.',
  overpaid: 'More than the total has arrived.',
  late_payment: 'It arrived after the invoice had ended.',
  unexpected_asset: 'The invoice did not offer this asset.',
  reorg_after_paid: 'A reorg took this payment after the invoice was paid.',
  refund_due:
    'Money is due back: the invoice ended after it had arrived, or its refund was undone.',
  dispute: "The cardholder's bank has taken the money back. Answer in Stripe's dashboard.",
  over_refunded: 'Refunds and credits are more than is left. Settle that with the customer.',
}

export function toneOf(kind: ExceptionKind): Tone {
  return kind === 'underpaid' || hasMoneyToReturn(kind) ? 'attention' : 'danger'
}

const COLUMNS: Column<OpenException>[] = [
  { label: 'Invoice', cell: ({ invoice }) => <InvoiceName invoice={invoice} /> },
  {
    label: 'Amount',
    kind: 'number',
    cell: ({ kind, money, invoice }) => (
      <>
        <Money {...money} />
        {kind === 'underpaid' && <small>of {grouped(invoice.amount)}</small>}
      </>
    ),
  },
  { label: 'Kind', cell: ({ kind }) => <Badge status={kind} tone={toneOf(kind)} /> },
  { label: 'Since', cell: ({ createdAt }) => <Time at={createdAt} /> },
  { label: 'Actions', kind: 'actions', cell: (row) => <Resolutions exception={row} /> },
]

export function ExceptionTable(props: {
  rows: OpenException[] | Paged<OpenException>
}): JSX.Element {
  return (
    <Table
      name="exceptions"
      rows={props.rows}
      columns={COLUMNS}
      merchantOf={({ invoice }) => invoice.merchantId}
      empty={<Empty icon="check" title="No open exceptions" />}
    />
  )
}

export function exceptionListScreen(exceptions: Paged<OpenException>): Screen {
  return {
    title: 'Open exceptions',
    back: { label: 'Needs attention', to: '/' },
    body: (
      <>
        <Tabs name="kind" values={EXCEPTION_KINDS} />
        <Panel>
          <ExceptionTable rows={exceptions} />
        </Panel>
      </>
    ),
  }
}
