import { api } from '../shell/request.ts'
import type { Section } from '../shell/screen.ts'
import { keyScreen } from './keys.tsx'

export const keySection: Section = {
  label: 'API keys',
  icon: 'key',
  group: 'Developers',
  pages: [
    {
      path: '/keys',
      async show(visit) {
        const query = { cursor: visit.query.cursor }
        return keyScreen(await api(visit, 'listApiKeys', { query }), visit.reader.role)
      },
      actions: {
        async create(visit) {
          const { principal, reader } = visit
          const { apiKey } = await (reader.id === principal.id
            ? api<{ apiKey: string }>(visit, 'createApiKey')
            : api<{ apiKey: string }>(visit, 'createMerchantApiKey', { id: reader.id }))
          return { notice: 'The key is created.', secret: { label: 'API key', value: apiKey } }
        },
        async revoke(visit, form) {
          form.requireConfirmation()
          await api(visit, 'revokeApiKey', { id: form.text('subject') })
          return { notice: 'The key is revoked.' }
        },
      },
    },
  ],
}
