import type { JSX } from 'hono/jsx/jsx-runtime'
import type { PlanView } from '../../../services/rails/stripe/subscriptions/plans.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { type Column, Table } from '../../parts/table.tsx'
import { Badge, Money, Short } from '../../parts/values.tsx'

const COLUMNS: Column<PlanView>[] = [
  { label: 'Plan', cell: (row) => <strong>{row.name}</strong> },
  { label: 'Role', cell: (row) => <code>{row.role}</code> },
  {
    label: 'Price',
    cell: ({ price }) =>
      price && (
        <>
          <Money amount={price.amount} unit={price.currency} /> every{' '}
          {price.intervalCount > 1 ? `${price.intervalCount} ${price.interval}s` : price.interval}
        </>
      ),
  },
  { label: 'At Stripe', cell: (row) => <Short value={row.stripePriceId} /> },
  {
    label: 'Status',
    cell: ({ offered }) =>
      offered ? <Badge status="on_offer" tone="success" /> : <Badge status="withdrawn" />,
  },
  {
    label: 'Actions',
    kind: 'actions',
    cell: ({ id, offered }) => (
      <ActionForm
        action={offered ? 'withdraw' : 'offer'}
        subject={id}
        submit={offered ? 'Withdraw' : 'Offer'}
        tone="plain"
      />
    ),
  },
]

export function Plans({ plans }: { plans: readonly PlanView[] }): JSX.Element {
  const add = (
    <ActionDialog action="createPlan" label="Add a plan" submit="Add plan">
      <Field name="name" label="Name" maxlength={100} required />
      <Field name="role" label="Role" hint="What the access check answers, such as PRO." required />
      <Field name="stripePriceId" label="Stripe price" placeholder="price_…" required />
    </ActionDialog>
  )
  return (
    <Panel title="Plans" actions={add}>
      <Table rows={plans} columns={COLUMNS} empty={<Empty icon="subscriber" title="No plans" />} />
    </Panel>
  )
}
