import type { Principal } from '../../core/actor.ts'
import { invalidField, notFound, Refusal } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import type { PersonRole } from '../../core/permissions.ts'
import { isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import { mapPage, type Page, type PageRequest, pageOf } from '../../db/queries/paging.ts'
import { deleteInvitationsOf, deleteSignInsOf, revokeKeysOf } from '../../db/queries/people.ts'
import { deleteRow, insertIfNew, insertRow, lockRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Work } from '../kernel/context.ts'

export type Person = Row<'people'>

export type PersonView = {
  id: string
  name: string
  email: string
  role: PersonRole
  merchantId: string | null
  hasSecondFactor: boolean
  createdAt: string
}

/** The form in which an address is stored and looked up. */
export function normalEmail(email: string): string {
  return email.trim().normalize('NFC').toLowerCase()
}

export async function createPerson(
  { tx, now }: Work,
  fields: Pick<Person, 'name' | 'email' | 'role' | 'merchantId' | 'passwordHash'>,
): Promise<Person> {
  const adminId = fields.role === 'owner' ? newId('adm') : null
  if (adminId) await insertRow(tx, 'admins', { id: adminId, name: fields.name, createdAt: now })
  const person: Person = {
    ...fields,
    id: newId('per'),
    email: normalEmail(fields.email),
    adminId,
    sealedTotpSecret: null,
    totpStep: null,
    failures: 0,
    lastFailureAt: null,
    createdAt: now,
  }
  if (await insertIfNew(tx, 'people', person)) return person
  throw invalidField('email', 'belongs to someone who can sign in already')
}

/** An owner acts as an admin, and anyone else as their merchant. */
export function principalOf({ id, adminId, merchantId }: Person): Principal {
  if (adminId) return { role: 'admin', id: adminId }
  if (merchantId) return { role: 'merchant', id: merchantId }
  throw new Error(`${id} is neither an admin nor of a merchant.`)
}

export async function lockPerson({ tx }: Work, id: string): Promise<Person> {
  const person = await lockRow(tx, 'people', id)
  if (!person) throw notFound('person')
  return person
}

export async function listPeople(session: Session, page: PageRequest): Promise<Page<PersonView>> {
  return mapPage(await pageOf(session, 'people', page), presentPerson)
}

export async function hasPeople(session: Session): Promise<boolean> {
  return (await pageOf(session, 'people', { limit: 1 })).data.length > 0
}

/** Their sign-ins end, and with them an owner's admin keys and unused invitations. */
export async function removePerson(work: Work, id: string, by?: Principal): Promise<PersonView> {
  const { tx, now } = work
  const person = await lockPerson(work, id)
  if (person.adminId === by?.id) {
    throw new Refusal('conflict', 'You cannot remove yourself. Ask another owner to do it.')
  }
  await deleteSignInsOf(tx, id)
  await deleteInvitationsOf(tx, person)
  if (person.adminId) await revokeKeysOf(tx, person.adminId, now)
  await deleteRow(tx, 'people', id)
  return presentPerson(person)
}

function presentPerson(person: Person): PersonView {
  const { id, name, email, role, merchantId, sealedTotpSecret, createdAt } = person
  const hasSecondFactor = sealedTotpSecret !== null
  return { id, name, email, role, merchantId, hasSecondFactor, createdAt: isoTime(createdAt) }
}
