import type { JSX } from 'hono/jsx/jsx-runtime'
import { DEFAULT_EVENT_TYPES, EVENT_TYPES } from '../../../core/events.ts'
import type { EndpointView } from '../../../services/back-office/webhooks/endpoints.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Checkbox, Field } from '../../parts/fields.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Link, Time, words } from '../../parts/values.tsx'
import type { Form } from '../../shell/form.ts'
import { api } from '../../shell/request.ts'
import type { ActionResult, Screen } from '../../shell/screen.ts'

const COLUMNS: Column<EndpointView>[] = [
  { label: 'Endpoint', cell: ({ id, url }) => <Link to={`/webhooks/${id}`}>{url}</Link> },
  { label: 'Events', cell: ({ events }) => (events.includes('*') ? 'All' : events.length) },
  { label: 'Status', cell: ({ enabled }) => <Badge status={enabled ? 'enabled' : 'disabled'} /> },
  { label: 'Added', cell: (row) => <Time at={row.createdAt} /> },
]

export const endpointListScreen: Screen = {
  path: '/webhooks',
  needs: 'merchant',
  shownTo: 'manage',
  async show(request) {
    const endpoints = await api<Paged<EndpointView>>(request, 'listWebhookEndpoints')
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
  },
  actions: {
    create: async (request, form) =>
      withSecret(
        'The endpoint is added.',
        await api(request, 'createWebhookEndpoint', { body: endpointRequest(form) }),
      ),
  },
}

const SUBJECTS = [...new Set(EVENT_TYPES.map((type) => type.replace(/\..*/, '')))]

export function EndpointFields(props: { url?: string; events: readonly string[] }): JSX.Element {
  const choice = (type: string, label: string): JSX.Element => (
    <Checkbox name="events" value={type} label={label} checked={props.events.includes(type)} />
  )
  return (
    <>
      <Field name="url" type="url" label="URL" value={props.url} maxlength={2000} required />
      <fieldset class="event-types">
        <legend>Events to send</legend>
        {choice('*', 'Every event')}
        {SUBJECTS.map((subject) => (
          <details>
            <summary>{words(subject)}</summary>
            {EVENT_TYPES.filter((type) => type.startsWith(`${subject}.`)).map((type) =>
              choice(type, type),
            )}
          </details>
        ))}
      </fieldset>
    </>
  )
}

export function endpointRequest(form: Form): object {
  return { url: form.text('url') ?? '', events: form.data.getAll('events') }
}

export function withSecret(notice: string, { secret }: { secret: string }): ActionResult {
  return { notice, secret: { label: 'Signing secret', value: secret } }
}
