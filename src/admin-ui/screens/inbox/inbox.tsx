import type { Child } from 'hono/jsx'
import { type Inbox, readInbox } from '../../../services/back-office/dashboard/inbox.ts'
import { Empty, Figures, Panel } from '../../parts/blocks.tsx'
import type { Paged } from '../../parts/table.tsx'
import { Link } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { exceptionActions } from '../invoices/resolutions.tsx'
import { RefundTable } from '../refunds/list.tsx'
import { AlertTable, dismiss } from './alerts.tsx'
import { ExceptionTable } from './exceptions.tsx'

type Queue = {
  title: string
  hint: string
  page: Paged<unknown>
  table: Child
  all: { to: string; query?: Record<string, string> }
}

export const inboxScreen: Screen = {
  path: '/',
  async show({ context, readAs }) {
    const queues = queuesOf(await readInbox(context, readAs))
    const waiting = queues.filter(({ page }) => page.data.length > 0)
    const count = ({ data, nextCursor }: Paged<unknown>): string =>
      `${data.length}${nextCursor ? '+' : ''}`
    return {
      title: 'Needs attention',
      subtitle: 'Money and trouble that wait for a decision.',
      actions: (
        <>
          <Link class="button" to="/alerts">
            Alert history
          </Link>
          <Link class="button primary" to="/invoices/new">
            New payment link
          </Link>
        </>
      ),
      body: (
        <>
          <Figures
            items={Object.fromEntries(queues.map(({ title, page }) => [title, count(page)]))}
          />
          {waiting.map(({ title, hint, page, table, all }) => (
            <Panel
              title={title}
              hint={hint}
              actions={
                page.nextCursor && (
                  <Link class="button" {...all}>
                    View all
                  </Link>
                )
              }
            >
              {table}
            </Panel>
          ))}
          {waiting.length === 0 && (
            <Panel>
              <Empty icon="check" title="Nothing needs attention">
                Part payments, exceptions, refunds to send and alerts appear here.
              </Empty>
            </Panel>
          )}
        </>
      ),
    }
  },
  actions: { ...exceptionActions, dismiss },
}

function queuesOf({ alerts, partial, cancelled, exceptions, refunds }: Inbox): Queue[] {
  return [
    {
      title: 'Alerts',
      hint: 'Each stays until its cause goes, or an admin dismisses it.',
      page: alerts,
      table: <AlertTable rows={alerts.data} />,
      all: { to: '/alerts', query: { status: 'firing' } },
    },
    {
      title: 'Part payments',
      hint: 'Wait for the rest, accept what has arrived, or return it.',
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
      title: 'Other exceptions',
      hint: 'Money that came late, in excess or in the wrong asset, or was taken back.',
      page: exceptions,
      table: <ExceptionTable rows={exceptions.data} />,
      all: { to: '/exceptions' },
    },
    {
      title: 'Refunds to send',
      hint: 'Nothing moves until an admin sends it.',
      page: refunds,
      table: <RefundTable rows={refunds.data} />,
      all: { to: '/refunds' },
    },
  ]
}
