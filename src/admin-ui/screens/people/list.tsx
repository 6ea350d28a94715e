import type { JSX } from 'hono/jsx/jsx-runtime'
import { PERSON_ROLES } from '../../../core/permissions.ts'
import type { InvitationView, NewInvitation } from '../../../services/accounts/invitations.ts'
import type { PersonView } from '../../../services/accounts/people.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Field, Select } from '../../parts/fields.tsx'
import { usePage } from '../../parts/page-context.ts'
import { ROLES } from '../../parts/roles.ts'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Link, MerchantName, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'

const INVITATION_COLUMNS: Column<InvitationView>[] = [
  { label: 'For', cell: ({ note }) => note ?? 'Whoever opens it' },
  { label: 'Role', cell: (row) => (row.personId ? 'New password' : <Role {...row} />) },
  { label: 'Expires', cell: ({ expiresAt }) => <Time at={expiresAt} /> },
  {
    label: 'Actions',
    kind: 'actions',
    cell: ({ id }) => <ActionForm action="revoke" subject={id} submit="Revoke" tone="plain" />,
  },
]

const actions: Record<string, Action> = {
  async invite(request, form) {
    const merchantId =
      form.text('role') === 'owner' ? undefined : (form.text('merchantId') ?? request.merchantId)
    const body = { ...form.pick('role', 'note'), merchantId }
    const { url } = await api<NewInvitation>(request, 'createInvitation', { body })
    const notice = 'Send this link to one person. It works once, for 7 days.'
    return { notice, secret: { label: 'Invitation link', value: url } }
  },
  async recover(request, form) {
    const { url, note } = await api<NewInvitation>(request, 'createRecoveryLink', {
      id: form.text('subject'),
    })
    const notice = `Send this link to ${note}. It works once, for a day.`
    return { notice, secret: { label: 'Link for a new password', value: url } }
  },
  async remove(request, form) {
    form.requireConfirmation()
    const { name } = await api<PersonView>(request, 'removePerson', { id: form.text('subject') })
    return { notice: `${name} is removed, and signed out everywhere.` }
  },
  async revoke(request, form) {
    await api(request, 'revokeInvitation', { id: form.text('subject') })
    return { notice: 'The link no longer works.' }
  },
}

export const peopleScreen: Screen = {
  path: '/people',
  needs: 'admin',
  async show(request) {
    const people = await api<Paged<PersonView>>(request, 'listPeople', {
      query: { cursor: request.query.cursor },
    })
    const { data: links } = await api<Paged<InvitationView>>(request, 'listInvitations', {
      query: { limit: '100' },
    })
    const columns: Column<PersonView>[] = [
      { label: 'Name', cell: ({ name }) => <strong>{name}</strong> },
      { label: 'E-mail', cell: ({ email }) => email },
      { label: 'Role', cell: (row) => <Role {...row} /> },
      { label: 'Second step', cell: ({ hasSecondFactor }) => (hasSecondFactor ? 'On' : 'Off') },
      {
        label: 'Actions',
        kind: 'actions',
        cell: (row) =>
          row.id === request.signIn.person?.id ? (
            <Link to="/account">Your account</Link>
          ) : (
            <Buttons {...row} />
          ),
      },
    ]
    return {
      title: 'People',
      subtitle: 'Each signs in with their own password, and the audit log names them.',
      actions: <Invite />,
      body: (
        <>
          {links.length > 0 && <LocalLinkWarning />}
          <Panel>
            <Table
              rows={people}
              columns={columns}
              empty={
                <Empty icon="people" title="Nobody has joined yet">
                  Invite yourself as an owner, to sign in without a key.
                </Empty>
              }
            />
          </Panel>
          {links.length > 0 && (
            <Panel title="Links that have not been used">
              <Table rows={links} columns={INVITATION_COLUMNS} />
            </Panel>
          )}
        </>
      ),
    }
  },
  actions,
}

function Role({ role, merchantId }: Pick<PersonView, 'role' | 'merchantId'>): JSX.Element {
  const hasSeveral = usePage().merchants.length > 1
  return (
    <span>
      {ROLES[role].name}
      {merchantId && hasSeveral && (
        <>
          {' '}
          at <MerchantName id={merchantId} />
        </>
      )}
    </span>
  )
}

function Invite(): JSX.Element {
  const { merchants, merchant } = usePage()
  const roles = Object.fromEntries(PERSON_ROLES.map((role) => [role, ROLES[role].name]))
  const names = Object.fromEntries(
    [...merchants, merchant ?? []].flat().map(({ id, name }) => [id, name]),
  )
  return (
    <ActionDialog action="invite" label="Invite someone" submit="Make the link" isProminent>
      <Field
        name="note"
        label="Who is it for?"
        hint="Optional. Only owners see it."
        maxlength={100}
      />
      <Select name="role" label="Role" options={roles} value="staff" />
      <ul class="rights">
        {PERSON_ROLES.map((role) => (
          <li>
            <strong>{ROLES[role].name}</strong> {ROLES[role].rights}
          </li>
        ))}
      </ul>
      {merchants.length > 1 && (
        <Select
          name="merchantId"
          label="Merchant"
          hint="An owner has every merchant, whichever you choose."
          options={names}
          value={merchant?.id}
        />
      )}
    </ActionDialog>
  )
}

function Buttons({ id, name, role }: PersonView): JSX.Element {
  const forOwner =
    ' Their admin keys and unused invitations stop working too. Merchant keys and webhooks that they made do not, so check those.'
  return (
    <div class="actions">
      {role !== 'owner' && (
        <ActionForm action="recover" subject={id} submit="Reset password" tone="plain" />
      )}
      <ActionDialog
        action="remove"
        subject={id}
        label="Remove"
        title={`Remove ${name}`}
        explanation={`They are signed out at once.${role === 'owner' ? forOwner : ''}`}
        confirm="They should no longer have access"
        submit="Remove them"
        tone="danger"
      />
    </div>
  )
}
