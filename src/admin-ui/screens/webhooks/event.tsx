import type { AttemptView, EventView } from '../../../services/back-office/webhooks/events.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Link, Short, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'

const COLUMNS: Column<AttemptView>[] = [
  {
    label: 'Endpoint',
    cell: ({ endpointId }) => (
      <Link to={`/webhooks/${endpointId}`}>
        <Short value={endpointId} />
      </Link>
    ),
  },
  { label: 'Result', cell: (row) => <Badge status={row.succeeded ? 'succeeded' : 'failed'} /> },
  {
    label: 'Answer',
    cell: (row) => (row.responseStatus ? `HTTP ${row.responseStatus}` : row.error),
  },
  { label: 'Tried', cell: ({ at }) => <Time at={at} /> },
]

export function eventScreen(event: EventView, attempts: Paged<AttemptView>): Screen {
  return {
    title: event.type,
    subtitle: (
      <>
        <code>{event.id}</code> · <Time at={event.timestamp} />
      </>
    ),
    actions: <ActionForm action="resend" submit="Send again" tone="plain" />,
    body: (
      <>
        <Panel title="Attempts">
          <Table
            rows={attempts}
            columns={COLUMNS}
            empty={<Empty icon="webhook" title="Not sent to any endpoint" />}
          />
        </Panel>
        <Panel title="Data">
          <pre>{JSON.stringify(event.data, null, 2)}</pre>
        </Panel>
      </>
    ),
  }
}
