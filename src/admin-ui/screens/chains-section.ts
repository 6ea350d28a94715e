import { api } from '../shell/request.ts'
import type { Section } from '../shell/screen.ts'
import { chainScreen } from './chains.tsx'

export const chainSection: Section = {
  label: 'Chain health',
  icon: 'chain',
  group: 'Manage',
  pages: [
    {
      path: '/chains',
      needs: 'admin',
      async show(visit) {
        const { clock, monitoring } = visit.context
        const query = { cursor: visit.query.cursor }
        return chainScreen({
          chains: await api(visit, 'listChains'),
          removed: await api(visit, 'listRemovedChains'),
          discrepancies: await api(visit, 'listDiscrepancies', { query }),
          stalledBefore: clock() - monitoring.thresholds.watcherStalledSeconds * 1000,
        })
      },
      actions: {
        async close(visit, form) {
          form.requireConfirmation()
          const body = {
            chain: form.text('subject'),
            completeSentRefunds: form.data.has('completeSentRefunds'),
            ...form.pick('reason'),
          }
          await api(visit, 'closeChain', { body })
          return { notice: 'The chain is closed. Its invoices are being ended.' }
        },
      },
    },
  ],
}
