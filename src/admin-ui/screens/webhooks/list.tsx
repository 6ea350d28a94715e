import { DEFAULT_EVENT_TYPES } from '../../../core/events.ts'
import type { EndpointView } from '../../../services/back-office/webhooks/endpoints.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Link, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { EndpointFields } from './fields.tsx'

const COLUMNS: Column<EndpointView>[] = [
  { label: 'Endpoint', cell: ({ id, url }) => <Link to={`/webhooks/${id}`}>{url}</Link> },
  { label: 'Events', cell: ({ events }) => (events.includes('*') ? 'All' : events.length) },
  { label: 'Status', cell: ({ enabled }) => <Badge status={enabled ? 'enabled' : 'disabled'} /> },
  { label: 'Added', cell: (row) => <Time at={row.createdAt} /> },
]

export function endpointListScreen(endpoints: Paged<EndpointView>): Screen {
  const empty = (
    <Empty icon="webhook" title="No endpoints yet">
      Add one, and your server is told when an invoice is paid.
    </Empty>
  )
  return {
    title: 'Webhooks',
    actions: (
      <ActionDialog action="create" label="Add an endpoint" submit="Add endpoint" isProminent>
        <EndpointFields events={DEFAULT_EVENT_TYPES} />
      </ActionDialog>
    ),
    body: (
      <Panel>
        <Table rows={endpoints} columns={COLUMNS} empty={empty} />
      </Panel>
    ),
  }
}
