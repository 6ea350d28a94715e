import type { AttemptView, EventView } from '../../../services/back-office/webhooks/events.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, IdLink, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'

const COLUMNS: Column<AttemptView>[] = [
  {
    label: 'Endpoint',
    cell: ({ endpointId }) => <IdLink to={`/webhooks/${endpointId}`} id={endpointId} />,
  },
  { label: 'Result', cell: (row) => <Badge status={row.succeeded ? 'succeeded' : 'failed'} /> },
  {
    label: 'Answer',
    cell: (row) => (row.responseStatus ? `HTTP ${row.responseStatus}` : row.error),
  },
  { label: 'Tried', cell: ({ at }) => <Time at={at} /> },
]

/** Reached from an invoice's timeline, or by searching for its id. */
export const eventScreen: Screen = {
  path: '/events/:id',
  needs: 'merchant',
  shownTo: 'manage',
  async show(request) {
    const { id } = request
    const paged = { id, query: { cursor: request.query.cursor } }
    const event = await api<EventView>(request, 'getEvent', { id })
    const attempts = await api<Paged<AttemptView>>(request, 'listEventAttempts', paged)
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
  },
  actions: {
    async resend(request) {
      await api(request, 'resendEvent', { id: request.id })
      return { notice: 'The event is being sent again.' }
    },
  },
}
