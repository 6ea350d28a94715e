import type { JSX } from 'hono/jsx/jsx-runtime'
import { SUBSCRIBER_STATUSES } from '../../../core/subscription/machine.ts'
import type { PlanView } from '../../../services/rails/stripe/subscriptions/plans.ts'
import type { SubscriptionView } from '../../../services/rails/stripe/subscriptions/present.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/filters.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { CustomerLink } from './list.tsx'
import { Plans } from './plans.tsx'

export function SubscriberBadge({ status }: { status: string }): JSX.Element {
  return <Badge status={status} tone={status.endsWith('trialing') ? 'waiting' : undefined} />
}

export function Access({ hasAccess, accessEndsAt }: SubscriptionView): JSX.Element {
  if (!accessEndsAt) return <span>{hasAccess ? 'Yes, and it renews' : 'None'}</span>
  return (
    <span>
      Until <Time at={accessEndsAt} />
    </span>
  )
}

export function subscriberScreen(
  subscribers: Paged<SubscriptionView>,
  { data: plans }: Paged<PlanView>,
): Screen {
  const columns: Column<SubscriptionView>[] = [
    {
      label: 'Customer',
      cell: (row) => <CustomerLink id={row.customerId} reference={row.reference} />,
    },
    { label: 'Plan', cell: (row) => plans.find(({ id }) => id === row.planId)?.name ?? row.role },
    { label: 'Status', cell: (row) => <SubscriberBadge status={row.status ?? 'none'} /> },
    { label: 'Access', cell: (row) => <Access {...row} /> },
    { label: 'Period ends', cell: ({ currentPeriodEnd: end }) => end && <Time at={end} /> },
  ]
  return {
    title: 'Subscribers',
    body: (
      <>
        <Tabs name="status" values={SUBSCRIBER_STATUSES} />
        <Panel>
          <Table
            rows={subscribers}
            columns={columns}
            empty={<Empty icon="subscriber" title="No subscribers" />}
          />
        </Panel>
        <Plans plans={plans} />
      </>
    ),
  }
}
