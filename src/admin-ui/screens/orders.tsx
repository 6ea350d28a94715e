import type { JSX } from 'hono/jsx/jsx-runtime'
import type { OrderView } from '../../services/rails/stripe/orders/order.ts'
import { ActionDialog } from '../parts/action.tsx'
import { Callout, Details, Empty, Panel } from '../parts/blocks.tsx'
import { type Change, type Column, History, type Paged, Table } from '../parts/table.tsx'
import { Badge, Copyable, IdLink, Money, Time } from '../parts/values.tsx'
import { api } from '../shell/request.ts'
import type { Action, Screen } from '../shell/screen.ts'
import { CustomerLink } from './customers/list.tsx'

const COLUMNS: Column<OrderView>[] = [
  {
    label: 'Order',
    cell: ({ id, reference, description }) => (
      <>
        <IdLink to={`/orders/${id}`} id={id} name={reference} />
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

export const orderListScreen: Screen = {
  path: '/orders',
  needs: 'merchant',
  async show(request) {
    const query = { cursor: request.query.cursor }
    const orders = await api<Paged<OrderView>>(request, 'listOrders', { query })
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
  },
}

export const orderScreen: Screen = {
  path: '/orders/:id',
  needs: 'merchant',
  async show(request) {
    const order = await api<OrderView>(request, 'getOrder', { id: request.id })
    const history = await api<Paged<Change>>(request, 'getOrderHistory', { id: request.id })
    return {
      title: order.reference ?? 'Order',
      badge: <Badge status={order.status} />,
      subtitle: order.description,
      back: { label: 'Orders', to: '/orders' },
      actions: order.status === 'in_progress' && <FinishButtons />,
      body: (
        <>
          {order.error && <Callout tone="danger">{order.error}</Callout>}
          <About {...order} />
          <History title="History" rows={history.data} />
        </>
      ),
    }
  },
  actions: {
    complete: finish('completeOrder', 'The order is completed.'),
    fail: finish('failOrder', 'The order is marked as failed.'),
  },
}

function finish(route: string, notice: string): Action {
  return async (request, form) => {
    form.requireConfirmation()
    await api(request, route, { id: request.id, body: form.pick('reason') })
    return { notice }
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

function FinishButtons(): JSX.Element {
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
