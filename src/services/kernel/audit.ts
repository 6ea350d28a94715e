import type { Role } from '../../core/actor.ts'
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
import { findRow, historyOf, insertRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Work } from './context.ts'

export type AuditView = Omit<Row<'auditLog'>, 'at'> & { at: string }

export type AuditEntry = Pick<Row<'auditLog'>, 'action' | 'subjectId' | 'reason' | 'details'> & {
  /** An admin, or the system user who ran a command. */
  by: { adminId: string } | { shellUser: string }
}

/** Written in the transaction of the action itself. Triggers refuse to change or delete a row. */
export async function audit({ tx, now }: Work, { by, ...entry }: AuditEntry): Promise<void> {
  const adminId = 'adminId' in by ? by.adminId : null
  const name =
    'adminId' in by
      ? (await findRow(tx, 'admins', by.adminId))?.name
      : `${by.shellUser} (command line)`
  await insertRow(tx, 'auditLog', {
    ...entry,
    id: newId('aud'),
    adminId,
    actor: name ?? '',
    at: now,
  })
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
