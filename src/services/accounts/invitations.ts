import { randomBytes } from 'node:crypto'
import { invalidField, notFound, Refusal } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import type { PersonRole } from '../../core/permissions.ts'
import { DAY_MS, isoTime } from '../../core/time.ts'
import { mapPage, type Page, type PageRequest } from '../../db/queries/paging.ts'
import {
  deleteExpiredInvitations,
  deleteInvitationsOf,
  pageOfInvitations,
} from '../../db/queries/people.ts'
import { deleteRow, findRow, insertRow, lockRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Context, Work } from '../kernel/context.ts'
import { hashOf } from '../kernel/tokens.ts'
import { onlyMerchant } from './merchants.ts'
import { lockPerson } from './people.ts'

const INVITATION_MS = 7 * DAY_MS
const RECOVERY_MS = DAY_MS

type Invitation = Row<'invitations'>

export type InvitationView = Pick<
  Invitation,
  'id' | 'role' | 'merchantId' | 'personId' | 'note'
> & {
  createdAt: string
  expiresAt: string
}

/** The link is returned this once. Only the hash of its token is stored. */
export type NewInvitation = InvitationView & { url: string }

type Terms = {
  role: PersonRole
  merchantId?: string | null
  note?: string | null
  invitedBy?: string
}

export async function invite(work: Work, terms: Terms): Promise<NewInvitation> {
  return issue(work, { ...terms, merchantId: await merchantFor(work, terms) }, INVITATION_MS)
}

/** A link that sets a new password and switches the second factor off. It replaces any earlier one. */
export async function inviteBack(
  work: Work,
  personId: string,
  invitedBy?: string,
): Promise<NewInvitation> {
  const { role, merchantId, email } = await lockPerson(work, personId)
  // One owner could otherwise act, and be audited, as another.
  if (invitedBy && role === 'owner') {
    const advice = 'Run “tillwatch people recover” on the server.'
    throw new Refusal('forbidden', `An owner's account cannot be recovered from here. ${advice}`)
  }
  await deleteInvitationsOf(work.tx, { id: personId })
  return issue(work, { role, merchantId, personId, note: email, invitedBy }, RECOVERY_MS)
}

async function merchantFor({ tx }: Work, { role, merchantId }: Terms): Promise<string | null> {
  if (role === 'owner') {
    if (merchantId)
      throw invalidField('merchantId', 'must be left out: an owner has every merchant')
    return null
  }
  const merchant = merchantId ? await findRow(tx, 'merchants', merchantId) : await onlyMerchant(tx)
  if (!merchant) throw invalidField('merchantId', 'must name the merchant that they work for')
  return merchant.id
}

async function issue(
  { tx, now, publicUrl }: Work,
  { role, merchantId = null, personId, note = null, invitedBy }: Terms & { personId?: string },
  lifeMs: number,
): Promise<NewInvitation> {
  const token = randomBytes(32).toString('base64url')
  const invitation: Invitation = {
    id: newId('ivt'),
    hash: hashOf(token),
    role,
    merchantId,
    personId: personId ?? null,
    invitedBy: invitedBy ?? null,
    note,
    createdAt: now,
    expiresAt: now + lifeMs,
  }
  await deleteExpiredInvitations(tx, now)
  await insertRow(tx, 'invitations', invitation)
  return { ...present(invitation), url: `${publicUrl}/dashboard/join/${token}` }
}

export async function listInvitations(
  { db, clock }: Context,
  page: PageRequest,
): Promise<Page<InvitationView>> {
  return mapPage(await pageOfInvitations(db, page, clock()), present)
}

export async function revokeInvitation({ tx }: Work, id: string): Promise<InvitationView> {
  const invitation = await lockRow(tx, 'invitations', id)
  if (!invitation) throw notFound('invitation')
  await deleteRow(tx, 'invitations', id)
  return present(invitation)
}

function present({ id, role, merchantId, personId, note, ...row }: Invitation): InvitationView {
  const times = { createdAt: isoTime(row.createdAt), expiresAt: isoTime(row.expiresAt) }
  return { id, role, merchantId, personId, note, ...times }
}
