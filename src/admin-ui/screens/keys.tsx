import type { KeyView } from '../../services/accounts/keys.ts'
import { ActionDialog, ActionForm } from '../parts/action.tsx'
import { Panel } from '../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Badge, Time } from '../parts/values.tsx'
import { api } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'

export const keyScreen: Screen = {
  path: '/keys',
  async show(request) {
    const { role } = request.readAs
    const query = { cursor: request.query.cursor }
    const keys = await api<Paged<KeyView>>(request, 'listApiKeys', { query })
    const columns: Column<KeyView>[] = [
      { label: 'Key', cell: ({ lastFour }) => <code>{`tw_${role}_…${lastFour}`}</code> },
      { label: 'Status', cell: (row) => <Badge status={row.revokedAt ? 'revoked' : 'active'} /> },
      { label: 'Created', cell: (row) => <Time at={row.createdAt} /> },
      { label: 'Revoked', cell: ({ revokedAt }) => revokedAt && <Time at={revokedAt} /> },
      {
        label: 'Actions',
        kind: 'actions',
        cell: ({ id, lastFour, revokedAt }) =>
          !revokedAt && (
            <ActionDialog
              action="revoke"
              subject={id}
              label="Revoke"
              title={`Revoke the key that ends in ${lastFour}`}
              explanation="It stops working at once, and whoever signed in with it is signed out."
              submit="Revoke key"
              tone="danger"
              confirm="I no longer need this key"
            />
          ),
      },
    ]
    return {
      title: 'API keys',
      subtitle:
        role === 'admin'
          ? 'These are your admin keys. Choose a merchant to see theirs.'
          : 'A key calls the API and signs in here.',
      actions: <ActionForm action="create" submit="Create a key" />,
      body: (
        <Panel>
          <Table rows={keys} columns={columns} />
        </Panel>
      ),
    }
  },
  actions: {
    async create(request) {
      const { principal, readAs } = request
      const { apiKey } = await (readAs.id === principal.id
        ? api<{ apiKey: string }>(request, 'createApiKey')
        : api<{ apiKey: string }>(request, 'createMerchantApiKey', { id: readAs.id }))
      return { notice: 'The key is created.', secret: { label: 'API key', value: apiKey } }
    },
    async revoke(request, form) {
      form.requireConfirmation()
      await api(request, 'revokeApiKey', { id: form.text('subject') })
      return { notice: 'The key is revoked.' }
    },
  },
}
