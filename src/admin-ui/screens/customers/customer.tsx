import type { JSX } from 'hono/jsx/jsx-runtime'
import type { CustomerView } from '../../../services/accounts/customers.ts'
import type { TransactionView } from '../../../services/payments/balances/transactions.ts'
import type { SubscriptionView } from '../../../services/rails/stripe/subscriptions/present.ts'
import { Details, Empty, Figures, Panel } from '../../parts/blocks.tsx'
import { type Change, History } from '../../parts/history.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Copyable, Link, Money, Short, Time, words } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { Access, SubscriberBadge } from './subscribers.tsx'

type Account = {
  customer: CustomerView
  transactions: Paged<TransactionView>
  subscription: SubscriptionView
  history: Paged<Change>
}

const COLUMNS: Column<TransactionView>[] = [
  {
    label: 'Transaction',
    cell: ({ purpose, method, invoiceId }) => (
      <>
        {words(purpose)} · {words(method)}
        <small>
          <Link to={`/invoices/${invoiceId}`}>
            <Short value={invoiceId} />
          </Link>
        </small>
      </>
    ),
  },
  {
    label: 'Amount',
    kind: 'number',
    cell: ({ type, amount, currency }) => (
      <Money amount={`${type === 'credit' ? '+' : '−'}${amount}`} unit={currency} />
    ),
  },
  { label: 'Status', cell: (row) => <Badge status={row.status} /> },
  { label: 'Time', cell: (row) => <Time at={row.createdAt} /> },
]

export function customerScreen(account: Account): Screen {
  const { customer, transactions, history } = account
  const figures = customer.balances.flatMap(({ currency, available, held }) => [
    [`Available in ${currency}`, <Money amount={available} unit={currency} />],
    [`Held in ${currency}`, <Money amount={held} unit={currency} />],
  ])
  return {
    title: customer.reference ?? customer.email ?? 'Customer',
    back: { label: 'Customers', to: '/customers' },
    body: (
      <>
        {figures.length > 0 && <Figures items={Object.fromEntries(figures)} />}
        <About {...account} />
        <Panel title="Transactions">
          <Table
            rows={transactions}
            columns={COLUMNS}
            empty={<Empty icon="wallet" title="No transactions" />}
          />
        </Panel>
        {history.data.length > 0 && <History title="Subscription history" rows={history.data} />}
      </>
    ),
  }
}

function About({ customer, subscription }: Account): JSX.Element {
  const { id, email, stripeCustomerId, createdAt } = customer
  const { status, role, currentPeriodEnd, stripeSubscriptionId } = subscription
  return (
    <>
      <Panel title="Details">
        <Details
          items={{
            Id: <Copyable value={id} label="Customer id" />,
            'E-mail': email,
            'At Stripe': stripeCustomerId && <code>{stripeCustomerId}</code>,
            Created: <Time at={createdAt} />,
          }}
        />
      </Panel>
      {status && (
        <Panel title="Subscription" actions={<SubscriberBadge status={status} />}>
          <Details
            items={{
              Role: role,
              Access: <Access {...subscription} />,
              'Period ends': currentPeriodEnd && <Time at={currentPeriodEnd} />,
              'At Stripe': stripeSubscriptionId && <code>{stripeSubscriptionId}</code>,
            }}
          />
        </Panel>
      )}
    </>
  )
}
