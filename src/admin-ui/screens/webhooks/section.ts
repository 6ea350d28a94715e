import type { Page } from '../../../db/queries/paging.ts'
import type { AttemptView, EventView } from '../../../services/back-office/webhooks/events.ts'
import type { Form } from '../../shell/form.ts'
import { api, type Visit } from '../../shell/request.ts'
import type { Action, DashboardPage, Outcome, Section } from '../../shell/screen.ts'
import { endpointScreen, type LoggedAttempt } from './endpoint.tsx'
import { endpointListScreen } from './list.tsx'

const listPage: DashboardPage = {
  path: '/webhooks',
  needs: 'merchant',
  show: async (visit) => endpointListScreen(await api(visit, 'listWebhookEndpoints')),
  actions: {
    create: async (visit, form) =>
      withSecret(
        'The endpoint is added.',
        await api(visit, 'createWebhookEndpoint', { body: endpointFields(form) }),
      ),
  },
}

const endpointPage: DashboardPage = {
  path: '/webhooks/:id',
  needs: 'merchant',
  show: async (visit) =>
    endpointScreen(await api(visit, 'getWebhookEndpoint', { id: visit.id }), await readLog(visit)),
  actions: {
    edit: update(endpointFields, 'The endpoint is changed.'),
    enable: update(() => ({ enabled: true }), 'The endpoint is enabled.'),
    disable: update(() => ({ enabled: false }), 'The endpoint is disabled.'),
    rotate: async (visit) =>
      withSecret(
        'The old secret signs beside the new one for 24 hours.',
        await api(visit, 'rotateWebhookSecret', { id: visit.id }),
      ),
    async delete(visit, form) {
      form.requireConfirmation()
      await api(visit, 'deleteWebhookEndpoint', { id: visit.id })
      return { notice: 'The endpoint is deleted.', to: '/webhooks' }
    },
    async resend(visit, form) {
      await api(visit, 'resendEvent', { id: form.text('subject'), body: { endpointId: visit.id } })
      return { notice: 'The event is being sent again.' }
    },
  },
}

export const webhookSection: Section = {
  label: 'Webhooks',
  icon: 'webhook',
  group: 'Developers',
  pages: [listPage, endpointPage],
}

function endpointFields(form: Form): object {
  return { url: form.text('url') ?? '', events: form.data.getAll('events') }
}

function update(changes: (form: Form) => object, notice: string): Action {
  return async (visit, form) => {
    await api(visit, 'updateWebhookEndpoint', { id: visit.id, body: changes(form) })
    return { notice }
  }
}

function withSecret(notice: string, { secret }: { secret: string }): Outcome {
  return { notice, secret: { label: 'Signing secret', value: secret } }
}

async function readLog(visit: Visit): Promise<Page<LoggedAttempt>> {
  const request = { id: visit.id, query: { cursor: visit.query.cursor } }
  const page = await api<Page<AttemptView>>(visit, 'listWebhookEndpointAttempts', request)
  const rows = page.data.map(async (attempt) => {
    const { type } = await api<EventView>(visit, 'getEvent', { id: attempt.eventId })
    return { ...attempt, type }
  })
  return { ...page, data: await Promise.all(rows) }
}
