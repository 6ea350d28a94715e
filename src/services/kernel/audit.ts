import type { Role } from '../../core/actor.ts'
import { Refusal } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import { isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import {
  equalIfGiven,
  mapPage,
  type Page,
  type PageRequest,
  pageOf,
} from '../../db/queries/paging.ts'
import { findPerson } from '../../db/queries/people.ts'
import { findRow, historyOf, insertRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Work } from './context.ts'

export type AuditView = Omit<Row<'auditLog'>, 'at'> & { at: string }

export type AuditEntry = Pick<Row<'auditLog'>, 'action' | 'subjectId' | 'reason' | 'details'> & {
  /** An admin, a person, or the system user who ran a command. */
  by: { adminId: string } | { personId: string } | { shellUser: string }
}

/** Written in the transaction of the action itself. Triggers refuse to change or delete a row. */
export async function audit({ tx, now }: Work, { by, ...entry }: AuditEntry): Promise<void> {
  await insertRow(tx, 'auditLog', {
    ...entry,
    ...(await nameOf(tx, by)),
    id: newId('aud'),
    at: now,
  })
}

/** A person chooses their own name, so it comes with their address, which nobody else has. */
async function nameOf(
  tx: Session,
  by: AuditEntry['by'],
): Promise<Pick<Row<'auditLog'>, 'adminId' | 'actor'>> {
  if ('shellUser' in by) return { adminId: null, actor: `${by.shellUser} (command line)` }
  const person = await ('personId' in by
    ? findRow(tx, 'people', by.personId)
    : findPerson(tx, 'adminId', by.adminId))
  if (person) return { adminId: person.adminId, actor: `${person.name} (${person.email})` }
  // They were removed while their request was under way, which undoes it.
  if ('personId' in by) throw new Refusal('unauthorized', 'Your access has been removed.')
  return { adminId: by.adminId, actor: (await findRow(tx, 'admins', by.adminId))?.name ?? '' }
}

export async function listAuditLog(
  session: Session,
  { subjectId, ...page }: { subjectId?: string } & PageRequest,
): Promise<Page<AuditView>> {
  const rows = await pageOf(session, 'auditLog', page, [
    equalIfGiven(session.tables.auditLog.subjectId, subjectId),
  ])
  return mapPage(rows, (row) => ({ ...row, at: isoTime(row.at) }))
}

export type HistoryView = {
  from: string | null
  to: string
  reason: string
  actor: Role
  actorId: string | null
  at: string
}

export async function readHistory(session: Session, subjectId: string): Promise<HistoryView[]> {
  const rows = await historyOf(session, subjectId)
  return rows.map(({ fromStatus, toStatus, reason, actor, actorId, at }) => ({
    from: fromStatus,
    to: toStatus,
    reason,
    actor,
    actorId,
    at: isoTime(at),
  }))
}
