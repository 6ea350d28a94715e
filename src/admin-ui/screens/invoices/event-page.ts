import { api } from '../../shell/request.ts'
import type { DashboardPage } from '../../shell/screen.ts'
import { eventScreen } from '../webhooks/event.tsx'

/** Reached from an invoice's timeline, or by searching for its id. */
export const eventPage: DashboardPage = {
  path: '/events/:id',
  needs: 'merchant',
  async show(visit) {
    const { id, query } = visit
    return eventScreen(
      await api(visit, 'getEvent', { id }),
      await api(visit, 'listEventAttempts', { id, query: { cursor: query.cursor } }),
    )
  },
  actions: {
    async resend(visit) {
      await api(visit, 'resendEvent', { id: visit.id })
      return { notice: 'The event is being sent again.' }
    },
  },
}
