import type { JSX } from 'hono/jsx/jsx-runtime'
import type { EndpointView } from '../../../services/back-office/webhooks/endpoints.ts'
import type { AttemptView } from '../../../services/back-office/webhooks/events.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Details, Empty, Panel } from '../../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Copyable, Short, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { EndpointFields } from './fields.tsx'

export type LoggedAttempt = AttemptView & { type: string }

const COLUMNS: Column<LoggedAttempt>[] = [
  {
    label: 'Event',
    cell: ({ type, eventId }) => (
      <>
        <strong>{type}</strong>
        <small>
          <Short value={eventId} />
        </small>
      </>
    ),
  },
  { label: 'Answer', cell: (row) => <Answer {...row} /> },
  { label: 'Attempt', kind: 'number', cell: (row) => row.attempt },
  { label: 'Took', kind: 'number', cell: (row) => `${row.durationMs}\u00a0ms` },
  { label: 'Sent', cell: (row) => <Time at={row.at} /> },
  {
    label: 'Actions',
    kind: 'actions',
    cell: (row) => (
      <ActionForm action="resend" subject={row.eventId} submit="Resend" tone="plain" />
    ),
  },
]

export function endpointScreen(endpoint: EndpointView, log: Paged<LoggedAttempt>): Screen {
  const { url, events, enabled } = endpoint
  return {
    title: 'Endpoint',
    badge: <Badge status={enabled ? 'enabled' : 'disabled'} />,
    back: { label: 'Webhooks', to: '/webhooks' },
    actions: <Actions {...endpoint} />,
    body: (
      <>
        <Panel>
          <Details
            items={{
              URL: <Copyable value={url} label="URL" />,
              Events: events.includes('*') ? 'Every event' : events.join(', '),
            }}
          />
        </Panel>
        <Panel title="Attempts">
          <Table
            rows={log}
            columns={COLUMNS}
            empty={<Empty icon="webhook" title="Nothing has been sent yet" />}
          />
        </Panel>
      </>
    ),
  }
}

function Answer(attempt: AttemptView): JSX.Element {
  const { succeeded, responseStatus, responseBody, error, nextAttemptAt } = attempt
  return (
    <>
      <Badge status={`${responseStatus ?? 'no_answer'}`} tone={succeeded ? 'success' : 'danger'} />
      {error && <small>{error}</small>}
      {nextAttemptAt && (
        <small>
          Retry at <Time at={nextAttemptAt} />
        </small>
      )}
      {responseBody && (
        <details class="more">
          <summary>Body</summary>
          <pre>{responseBody}</pre>
        </details>
      )}
    </>
  )
}

function Actions({ url, events, enabled }: EndpointView): JSX.Element {
  return (
    <>
      <ActionDialog action="edit" label="Edit" title="Edit the endpoint" submit="Save">
        <EndpointFields url={url} events={events} />
      </ActionDialog>
      <ActionForm
        action={enabled ? 'disable' : 'enable'}
        submit={enabled ? 'Disable' : 'Enable'}
        tone="plain"
      />
      <ActionDialog
        action="rotate"
        label="Rotate the secret"
        explanation="The old secret signs beside the new one for 24 hours."
        submit="Make a new secret"
      />
      <ActionDialog
        action="delete"
        label="Delete"
        title="Delete the endpoint"
        submit="Delete endpoint"
        tone="danger"
        confirm="Send nothing more to this endpoint"
      />
    </>
  )
}
