import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Inbox } from '../../../services/back-office/dashboard/inbox.ts'
import { Panel } from '../../parts/blocks.tsx'
import type { Paged } from '../../parts/table.tsx'
import { Badge, Link } from '../../parts/values.tsx'
import { RefundTable } from '../refunds/list.tsx'
import { AlertTable } from './alerts.tsx'
import { ExceptionTable } from './exceptions.tsx'

type Queue = {
  title: string
  hint: string
  page: Paged<unknown>
  table: Child
  all: { to: string; query?: Record<string, string> }
}

export function isEmpty(inbox: Inbox): boolean {
  return Object.values(inbox).every(({ data }) => data.length === 0)
}

/** A panel for each kind of thing that waits for a person. */
export function Decisions({ inbox }: { inbox: Inbox }): JSX.Element {
  const queues = queuesOf(inbox).filter(({ page }) => page.data.length > 0)
  return (
    <>
      {queues.map(({ title, hint, page: { data, nextCursor }, table, all }) => (
        <Panel
          title={
            <>
              {title} <Badge status={`${data.length}${nextCursor ? '+' : ''}`} tone="attention" />
            </>
          }
          hint={hint}
          actions={
            nextCursor && (
              <Link class="button" {...all}>
                View all
              </Link>
            )
          }
        >
          {table}
        </Panel>
      ))}
    </>
  )
}

function queuesOf({ alerts, partial, cancelled, exceptions, refunds }: Inbox): Queue[] {
  return [
    {
      title: 'Alerts',
      hint: 'Each stays until its cause goes, or an owner dismisses it.',
      page: alerts,
      table: <AlertTable rows={alerts.data} />,
      all: { to: '/alerts', query: { status: 'firing' } },
    },
    {
      title: 'Part payments',
      hint: 'Wait for the rest, accept it as paid, or return it.',
      page: partial,
      table: <ExceptionTable rows={partial.data} />,
      all: { to: '/exceptions', query: { kind: 'underpaid' } },
    },
    {
      title: 'Money due back',
      hint: 'These were cancelled after money had arrived, or their refund was undone.',
      page: cancelled,
      table: <ExceptionTable rows={cancelled.data} />,
      all: { to: '/exceptions', query: { kind: 'refund_due' } },
    },
    {
      title: 'Payments to review',
      hint: 'Money that came late, in excess or in the wrong asset, or was taken back.',
      page: exceptions,
      table: <ExceptionTable rows={exceptions.data} />,
      all: { to: '/exceptions' },
    },
    {
      title: 'Refunds to send',
      hint: 'Nothing moves until an owner sends it.',
      page: refunds,
      table: <RefundTable rows={refunds.data} />,
      all: { to: '/refunds' },
    },
  ]
}
