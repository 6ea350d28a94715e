import type { JSX } from 'hono/jsx/jsx-runtime'
import { isId } from '../../../core/ids.ts'
import { ALERT_STATUSES } from '../../../core/monitoring/alerts.ts'
import type { AlertView } from '../../../services/kernel/present-alert.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/filters.tsx'
import { useFrame } from '../../parts/page-context.ts'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Link, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'

const COLUMNS: Column<AlertView>[] = [
  {
    label: 'Alert',
    cell: ({ title, message, dismissalReason }) => (
      <>
        <strong>{title}</strong>
        <small>{message}</small>
        {dismissalReason && <small>Dismissed: {dismissalReason}</small>}
      </>
    ),
  },
  {
    label: 'Priority',
    cell: ({ status, priority }) => <Badge status={status === 'firing' ? priority : status} />,
  },
  { label: 'Fired', cell: ({ firedAt }) => <Time at={firedAt} /> },
  { label: 'Actions', kind: 'actions', cell: (alert) => <Responses alert={alert} /> },
]

function Responses({ alert }: { alert: AlertView }): JSX.Element {
  const { id, subjectId, merchantId, status, title } = alert
  return (
    <>
      {isId(subjectId) && subjectId !== merchantId && (
        <Link class="button" to="/search" query={{ q: subjectId }}>
          View
        </Link>
      )}
      {useFrame().viewer.isAdmin && status === 'firing' && (
        <ActionDialog
          action="dismiss"
          subject={id}
          label="Dismiss"
          title={title}
          explanation="It fires again only if its cause goes away and comes back."
          reason
          submit="Dismiss alert"
        />
      )}
    </>
  )
}

export function AlertTable({ rows }: { rows: AlertView[] | Paged<AlertView> }): JSX.Element {
  return (
    <Table
      rows={rows}
      columns={COLUMNS}
      merchantOf={({ merchantId }) => merchantId ?? 'All'}
      empty={<Empty icon="check" title="No alerts" />}
    />
  )
}

export function alertListScreen(alerts: Paged<AlertView>): Screen {
  return {
    title: 'Alerts',
    back: { label: 'Needs attention', to: '/' },
    body: (
      <>
        <Tabs name="status" values={ALERT_STATUSES} />
        <Panel>
          <AlertTable rows={alerts} />
        </Panel>
      </>
    ),
  }
}
