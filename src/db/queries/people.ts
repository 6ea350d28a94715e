import { and, eq, gt, isNull, lte, ne, or } from 'drizzle-orm'
import type { Session, Transaction } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { type Page, type PageRequest, pageOf } from './paging.ts'

export async function findPerson(
  { sql, tables: { people } }: Session,
  by: 'email' | 'adminId',
  value: string,
): Promise<Row<'people'> | undefined> {
  const [person] = await sql.select().from(people).where(eq(people[by], value))
  return person
}

export async function findInvitation(
  { sql, tables: { invitations } }: Session,
  hash: string,
): Promise<Row<'invitations'> | undefined> {
  const [invitation] = await sql.select().from(invitations).where(eq(invitations.hash, hash))
  return invitation
}

export function pageOfInvitations(
  session: Session,
  page: PageRequest,
  now: number,
): Promise<Page<Row<'invitations'>>> {
  return pageOf(session, 'invitations', page, [gt(session.tables.invitations.expiresAt, now)])
}

export async function deleteExpiredInvitations(
  { sql, tables: { invitations } }: Transaction,
  now: number,
): Promise<void> {
  await sql.delete(invitations).where(lte(invitations.expiresAt, now))
}

/** Those that would recover a person's account, and those that they made as `adminId`. */
export async function deleteInvitationsOf(
  { sql, tables: { invitations } }: Transaction,
  { id, adminId }: { id: string; adminId?: string | null },
): Promise<void> {
  const isTheirs = adminId ? eq(invitations.invitedBy, adminId) : undefined
  await sql.delete(invitations).where(or(eq(invitations.personId, id), isTheirs))
}

export async function deleteSignInsOf(
  { sql, tables: { signIns } }: Transaction,
  personId: string,
  exceptId?: string,
): Promise<void> {
  const isOther = exceptId ? ne(signIns.id, exceptId) : undefined
  await sql.delete(signIns).where(and(eq(signIns.personId, personId), isOther))
}

export async function revokeKeysOf(
  { sql, tables: { apiKeys } }: Transaction,
  ownerId: string,
  now: number,
): Promise<void> {
  await sql
    .update(apiKeys)
    .set({ revokedAt: now })
    .where(and(eq(apiKeys.ownerId, ownerId), isNull(apiKeys.revokedAt)))
}
