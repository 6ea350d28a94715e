import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Principal } from '../../core/actor.ts'
import type { KeyView } from '../../services/accounts/keys.ts'
import { ActionDialog } from '../parts/action.tsx'
import { Empty, Panel } from '../parts/blocks.tsx'
import { Field } from '../parts/fields.tsx'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Badge, Link, Time } from '../parts/values.tsx'
import { api, type DashboardRequest } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'

type Key = KeyView & { adminName?: string }

const KINDS = {
  merchant: {
    title: 'Merchant keys',
    hint: 'For your web shop or another program. They make invoices, and cannot refund or move money.',
  },
  admin: {
    title: 'Admin keys',
    hint: 'They can do everything, with no second step. Never put one in a shop, and revoke any that nobody uses.',
  },
}

/** An admin sees the chosen merchant's keys, unless they ask for the admins'. */
function ownerOfKeys({ query, principal, readAs }: DashboardRequest): Principal {
  return query.kind === 'admin' ? principal : readAs
}

export const keyScreen: Screen = {
  path: '/keys',
  shownTo: 'manage',
  async show(request) {
    const owner = ownerOfKeys(request)
    const query = { cursor: request.query.cursor }
    const route = owner.role === 'admin' ? 'listAdminApiKeys' : 'listApiKeys'
    const keys = await api<Paged<Key>>(request, route, { query })
    const other = owner.role === 'admin' ? 'merchant' : 'admin'
    const hasBoth = request.readAs.id !== request.principal.id
    return {
      title: 'API keys',
      subtitle: 'A key lets a program call the API. People sign in with a password instead.',
      actions: (
        <ActionDialog action="create" label="Create a key" submit="Create key" isProminent>
          <Field
            name="name"
            label="Name"
            hint="What it is for, such as Web shop."
            maxlength={100}
          />
        </ActionDialog>
      ),
      body: (
        <Panel
          {...KINDS[owner.role]}
          actions={
            hasBoth && (
              <Link to="/keys" query={{ kind: other }}>
                {KINDS[other].title}
              </Link>
            )
          }
        >
          <Table
            rows={keys}
            columns={columnsFor(owner.role)}
            empty={<Empty icon="key" title="No keys" />}
          />
        </Panel>
      ),
    }
  },
  actions: {
    async create(request, form) {
      const { id } = ownerOfKeys(request)
      const body = form.pick('name')
      const { apiKey } = await (id === request.principal.id
        ? api<{ apiKey: string }>(request, 'createApiKey', { body })
        : api<{ apiKey: string }>(request, 'createMerchantApiKey', { id, body }))
      return { notice: 'The key is created.', secret: { label: 'API key', value: apiKey } }
    },
    async revoke(request, form) {
      form.requireConfirmation()
      await api(request, 'revokeApiKey', { id: form.text('subject') })
      return { notice: 'The key is revoked.' }
    },
  },
}

function columnsFor(role: Principal['role']): Column<Key>[] {
  return [
    { label: 'Key', cell: ({ lastFour }) => <code>{`tw_${role}_…${lastFour}`}</code> },
    {
      label: 'Name',
      cell: ({ name, adminName }) =>
        [name, adminName && `Key of ${adminName}`].filter(Boolean).join(' · '),
    },
    { label: 'Status', cell: (row) => <Badge status={row.revokedAt ? 'revoked' : 'active'} /> },
    { label: 'Created', cell: (row) => <Time at={row.createdAt} /> },
    {
      label: 'Last used',
      cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : 'No use on record'),
    },
    { label: 'Actions', kind: 'actions', cell: (key) => !key.revokedAt && <Revoke {...key} /> },
  ]
}

function Revoke({ id, lastFour }: KeyView): JSX.Element {
  return (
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
  )
}
