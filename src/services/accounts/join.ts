import { Refusal } from '../../core/errors.ts'
import { deleteSignInsOf, findInvitation } from '../../db/queries/people.ts'
import { deleteRow, lockRow, updateRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import { audit } from '../kernel/audit.ts'
import { type Context, inTransaction, type Work } from '../kernel/context.ts'
import { hashOf } from '../kernel/tokens.ts'
import { hashPassword } from './passwords.ts'
import { createPerson } from './people.ts'
import { startSignIn } from './sign-in.ts'

export type Invitation = Row<'invitations'>

function spent(): Refusal {
  const advice =
    'Ask an owner for a new one. On the server, “tillwatch people invite” makes a link for a new person, and “tillwatch people recover” one for a new password.'
  return new Refusal('not_found', `This link has been used, or has expired. ${advice}`)
}

export async function readInvitation({ db, clock }: Context, token: string): Promise<Invitation> {
  const invitation = await findInvitation(db, hashOf(token))
  if (!invitation || invitation.expiresAt <= clock()) throw spent()
  return invitation
}

/** Makes the person who was invited, and gives the token of their first sign-in. */
export function join(
  context: Context,
  invitation: Invitation,
  { name, email, password }: { name: string; email: string; password: string },
): Promise<string> {
  const { role, merchantId } = invitation
  return redeem(context, invitation, password, async (work, passwordHash) => {
    return (await createPerson(work, { name, email, role, merchantId, passwordHash })).id
  })
}

/** Whoever knew the old password, or holds the old phone, is shut out. */
export function recoverAccount(
  context: Context,
  invitation: Invitation & { personId: string },
  password: string,
): Promise<string> {
  const { personId } = invitation
  return redeem(context, invitation, password, async ({ tx }, passwordHash) => {
    await updateRow(tx, 'people', personId, { passwordHash, sealedTotpSecret: null, failures: 0 })
    await deleteSignInsOf(tx, personId)
    return personId
  })
}

async function redeem(
  context: Context,
  { id, role, personId: recovered }: Invitation,
  password: string,
  save: (work: Work, passwordHash: string) => Promise<string>,
): Promise<string> {
  const passwordHash = await hashPassword(password)
  return inTransaction(context, async (work) => {
    if (!(await lockRow(work.tx, 'invitations', id))) throw spent()
    await deleteRow(work.tx, 'invitations', id)
    const personId = await save(work, passwordHash)
    await audit(work, {
      by: { personId },
      action: recovered ? 'recoverAccount' : 'acceptInvitation',
      subjectId: personId,
      reason: null,
      details: { invitationId: id, role },
    })
    return startSignIn(work, { personId })
  })
}
