import type { Principal } from '../../core/actor.ts'
import type { KeyView } from '../../services/accounts/keys.ts'
import { ActionDialog, ActionForm } from '../parts/action.tsx'
import { Panel } from '../parts/blocks.tsx'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Badge, Time } from '../parts/values.tsx'
import type { Screen } from '../shell/layout.tsx'

export function keyScreen(keys: Paged<KeyView>, role: Principal['role']): Screen {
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
}
