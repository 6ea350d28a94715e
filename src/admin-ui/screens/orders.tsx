import type { JSX } from 'hono/jsx/jsx-runtime'
import type { OrderView } from '../../services/rails/stripe/orders/present.ts'
import { ActionDialog } from '../parts/action.tsx'
import { Callout, Details, Empty, Panel } from '../parts/blocks.tsx'
import { type Change, History } from '../parts/history.tsx'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Badge, Copyable, Link, Money, Short, Time } from '../parts/values.tsx'
import type { Screen } from '../shell/layout.tsx'
import { CustomerLink } from './customers/list.tsx'

const COLUMNS: Column<OrderView>[] = [
  {
    label: 'Order',
    cell: ({ id, reference, description }) => (
      <>
        <Link to={`/orders/${id}`}>{reference ?? <Short value={id} />}</Link>
        <small>{description}</small>
      </>
    ),
  },
  {
    label: 'Amount',
    kind: 'number',
    cell: (row) => <Money amount={row.amount} unit={row.currency} />,
  },
  { label: 'Work', cell: (row) => <Badge status={row.status} /> },
  { label: 'Payment', cell: (row) => <Badge status={row.paymentStatus} /> },
  { label: 'Created', cell: (row) => <Time at={row.createdAt} /> },
]

export function orderListScreen(orders: Paged<OrderView>): Screen {
  return {
    title: 'Orders',
    subtitle: 'The money is held on a card, and taken only if the work succeeds.',
    body: (
      <Panel>
        <Table
          rows={orders}
          columns={COLUMNS}
          empty={<Empty icon="order" title="No orders yet" />}
        />
      </Panel>
    ),
  }
}

export function orderScreen(order: OrderView, history: Paged<Change>): Screen {
  return {
    title: order.reference ?? 'Order',
    badge: <Badge status={order.status} />,
    subtitle: order.description,
    back: { label: 'Orders', to: '/orders' },
    actions: order.status === 'in_progress' && <Endings />,
    body: (
      <>
        {order.error && <Callout tone="danger">{order.error}</Callout>}
        <About {...order} />
        <History title="History" rows={history.data} />
      </>
    ),
  }
}

function About(order: OrderView): JSX.Element {
  const { customerId, holdEndsAt, paymentIntentId, paymentStatus } = order
  return (
    <Panel title="Details">
      <Details
        items={{
          Amount: <Money amount={order.amount} unit={order.currency} />,
          Payment: <Badge status={paymentStatus} />,
          'Hold ends': paymentStatus === 'authorized' && holdEndsAt && <Time at={holdEndsAt} />,
          Customer: customerId && <CustomerLink id={customerId} reference={null} />,
          'E-mail': order.customerEmail,
          Id: <Copyable value={order.id} label="Order id" />,
          'At Stripe': paymentIntentId && <code>{paymentIntentId}</code>,
        }}
      />
    </Panel>
  )
}

function Endings(): JSX.Element {
  return (
    <>
      <ActionDialog
        action="fail"
        label="Mark as failed"
        submit="Release the hold"
        tone="danger"
        reason
        confirm="The work has failed, and nothing is to be charged"
      />
      <ActionDialog
        action="complete"
        label="Complete"
        submit="Charge the card"
        reason
        confirm="The work is done"
        isProminent
      />
    </>
  )
}
