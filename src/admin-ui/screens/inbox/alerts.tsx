import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Principal } from '../../../core/actor.ts'
import { isId } from '../../../core/ids.ts'
import { ALERT_STATUSES } from '../../../core/monitoring/alerts.ts'
import type { Page } from '../../../db/queries/paging.ts'
import { bringUpToDate, type CurrentAlert } from '../../../services/back-office/dashboard/alerts.ts'
import type { AlertView } from '../../../services/kernel/alerts.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/fields.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Cause, Prose } from '../../parts/trouble.tsx'
import { Badge, Link, Time } from '../../parts/values.tsx'
import { api, type DashboardRequest } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'

const COLUMNS: Column<CurrentAlert>[] = [
  {
    label: 'Alert',
    cell: ({ kind, title, message, isRecovering, dismissalReason }) => (
      <>
        <strong>{title}</strong>
        {isRecovering && <small>Its cause has gone, and it will clear by itself. It said:</small>}
        <small>
          {kind === 'refund_failed' || kind === 'operator_held_up' ? (
            <Cause text={message} />
          ) : (
            <Prose text={message} />
          )}
        </small>
        {dismissalReason && <small>Dismissed: {dismissalReason}</small>}
      </>
    ),
  },
  {
    label: 'Priority',
    cell: ({ status, priority, isRecovering }) =>
      isRecovering ? (
        <Badge status="recovering" tone="success" />
      ) : (
        <Badge status={status === 'firing' ? priority : status} />
      ),
  },
  { label: 'Since', cell: ({ firedAt }) => <Time at={firedAt} /> },
  { label: 'Actions', kind: 'actions', cell: (alert) => <AlertButtons alert={alert} /> },
]

function AlertButtons({ alert }: { alert: AlertView }): JSX.Element {
  const { id, subjectId, merchantId, status, title } = alert
  return (
    <>
      {isId(subjectId) && subjectId !== merchantId && (
        <Link class="button" to="/search" query={{ q: subjectId }}>
          View
        </Link>
      )}
      {status === 'firing' && (
        <ActionDialog
          action="dismiss"
          needs="admin"
          subject={id}
          label="Dismiss"
          title={title}
          explanation="It is raised again only if its cause goes away and comes back."
          reason
          submit="Dismiss alert"
        />
      )}
    </>
  )
}

export function AlertTable({ rows }: { rows: CurrentAlert[] | Paged<CurrentAlert> }): JSX.Element {
  return (
    <Table
      rows={rows}
      columns={COLUMNS}
      merchantOf={({ merchantId }) => merchantId ?? 'All'}
      empty={<Empty icon="check" title="No alerts" />}
    />
  )
}

/** The owner of an only merchant has no view of all merchants, in which to see the server's alerts. */
export function alertReader({ isOnlyMerchant, principal, readAs }: DashboardRequest): Principal {
  return isOnlyMerchant ? principal : readAs
}

export const dismiss: Action = async (request, form) => {
  await api(request, 'dismissAlert', { id: form.text('subject'), body: form.pick('reason') })
  return { notice: 'The alert is dismissed.' }
}

export const alertListScreen: Screen = {
  path: '/alerts',
  async show(request) {
    const { status, cursor } = request.query
    const route = alertReader(request).role === 'merchant' ? 'listOwnAlerts' : 'listAlerts'
    const listed = await api<Page<AlertView>>(request, route, { query: { status, cursor } })
    const alerts = await bringUpToDate(request.context, listed)
    return {
      title: 'Alerts',
      back: { label: 'Home', to: '/' },
      body: (
        <>
          <Tabs name="status" values={ALERT_STATUSES} />
          <Panel>
            <AlertTable rows={alerts} />
          </Panel>
        </>
      ),
    }
  },
  actions: { dismiss },
  permissions: { dismiss: 'admin' },
}
