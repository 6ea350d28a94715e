import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Page } from '../../../db/queries/paging.ts'
import type { EndpointView } from '../../../services/back-office/webhooks/endpoints.ts'
import type { AttemptView, EventView } from '../../../services/back-office/webhooks/events.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Details, Empty, Panel } from '../../parts/blocks.tsx'
import { type Column, Table } from '../../parts/table.tsx'
import { Badge, Copyable, Short, Time } from '../../parts/values.tsx'
import type { Form } from '../../shell/form.ts'
import { api, type DashboardRequest } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { EndpointFields, endpointRequest, withSecret } from './list.tsx'

type LoggedAttempt = AttemptView & { type: string }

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

export const endpointScreen: Screen = {
  path: '/webhooks/:id',
  needs: 'merchant',
  shownTo: 'manage',
  async show(request) {
    const endpoint = await api<EndpointView>(request, 'getWebhookEndpoint', { id: request.id })
    const log = await readLog(request)
    const { url, events, enabled } = endpoint
    return {
      title: 'Endpoint',
      badge: <Badge status={enabled ? 'enabled' : 'disabled'} />,
      back: { label: 'Webhooks', to: '/webhooks' },
      actions: <EndpointButtons {...endpoint} />,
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
  },
  actions: {
    edit: update(endpointRequest, 'The endpoint is changed.'),
    enable: update(() => ({ enabled: true }), 'The endpoint is enabled.'),
    disable: update(() => ({ enabled: false }), 'The endpoint is disabled.'),
    rotate: async (request) =>
      withSecret(
        'The old secret signs beside the new one for 24 hours.',
        await api(request, 'rotateWebhookSecret', { id: request.id }),
      ),
    async delete(request, form) {
      form.requireConfirmation()
      await api(request, 'deleteWebhookEndpoint', { id: request.id })
      return { notice: 'The endpoint is deleted.', to: '/webhooks' }
    },
    async resend(request, form) {
      await api(request, 'resendEvent', {
        id: form.text('subject'),
        body: { endpointId: request.id },
      })
      return { notice: 'The event is being sent again.' }
    },
  },
}

function update(changes: (form: Form) => object, notice: string): Action {
  return async (request, form) => {
    await api(request, 'updateWebhookEndpoint', { id: request.id, body: changes(form) })
    return { notice }
  }
}

async function readLog(request: DashboardRequest): Promise<Page<LoggedAttempt>> {
  const input = { id: request.id, query: { cursor: request.query.cursor } }
  const page = await api<Page<AttemptView>>(request, 'listWebhookEndpointAttempts', input)
  const rows = page.data.map(async (attempt) => {
    const { type } = await api<EventView>(request, 'getEvent', { id: attempt.eventId })
    return { ...attempt, type }
  })
  return { ...page, data: await Promise.all(rows) }
}

function Answer(attempt: AttemptView): JSX.Element {
  const { succeeded, responseStatus, responseBody, responseLocation, error, nextAttemptAt } =
    attempt
  return (
    <>
      <Badge status={`${responseStatus ?? 'no_answer'}`} tone={succeeded ? 'success' : 'danger'} />
      {responseLocation && <small>Redirect not followed: {responseLocation}</small>}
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

function EndpointButtons({ url, events, enabled }: EndpointView): JSX.Element {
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
