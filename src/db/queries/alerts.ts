import { and, count, eq, gt, isNotNull, isNull, lte, or } from 'drizzle-orm'
import type { AlertKind, AlertStatus } from '../../core/monitoring/alerts.ts'
import type { Session, Transaction } from '../database.ts'
import type { Row } from '../schema/tables.ts'
import { equalIfGiven, type Page, type PageRequest, pageOf } from './paging.ts'
import { prepared, type Slots } from './prepared.ts'

export type AlertFilter = { status?: AlertStatus; merchantId?: string }

export type CauseKey = { kind: AlertKind; subjectId: string }

export function pageOfAlerts(
  session: Session,
  { status, merchantId, ...page }: AlertFilter & PageRequest,
): Promise<Page<Row<'alerts'>>> {
  const { alerts } = session.tables
  return pageOf(session, 'alerts', page, [
    status && (status === 'firing' ? isNull : isNotNull)(alerts.clearedAt),
    equalIfGiven(alerts.merchantId, merchantId),
  ])
}

export const firingCounts = prepared(({ sql, tables: { alerts } }) =>
  sql
    .select({ kind: alerts.kind, count: count() })
    .from(alerts)
    .where(isNull(alerts.clearedAt))
    .groupBy(alerts.kind),
)

/** The alerts whose condition has gone, and which clear unless it comes back soon. */
export const calmAlerts = prepared(({ sql, tables: { alertCauses } }) =>
  sql.select({ id: alertCauses.alertId }).from(alertCauses).where(isNotNull(alertCauses.calmSince)),
)

/** Gives the alert as changed, or nothing if it has cleared. */
export async function updateFiringAlert(
  { sql, tables: { alerts } }: Transaction,
  id: string,
  changes: Partial<Row<'alerts'>>,
): Promise<Row<'alerts'> | undefined> {
  const [alert] = await sql
    .update(alerts)
    .set(changes)
    .where(and(eq(alerts.id, id), isNull(alerts.clearedAt)))
    .returning()
  return alert
}

export const causesOf = prepared(
  ({ sql, tables: { alerts, alertCauses } }, at: Slots<{ kind: AlertKind }>) =>
    sql
      .select({
        subjectId: alertCauses.subjectId,
        since: alertCauses.since,
        alertId: alertCauses.alertId,
        calmSince: alertCauses.calmSince,
        message: alerts.message,
        clearedAt: alerts.clearedAt,
      })
      .from(alertCauses)
      .leftJoin(alerts, eq(alerts.id, alertCauses.alertId))
      .where(eq(alertCauses.kind, at.kind)),
)

/** False if the cause has an alert already. On PostgreSQL this waits for a rival's commit. */
export async function saveCause(
  { sql, tables: { alertCauses } }: Transaction,
  cause: CauseKey & { since: number; alertId: string | null },
): Promise<boolean> {
  const saved = await sql
    .insert(alertCauses)
    .values(cause)
    .onConflictDoUpdate({
      target: [alertCauses.kind, alertCauses.subjectId],
      set: { alertId: cause.alertId },
      setWhere: isNull(alertCauses.alertId),
    })
    .returning({ kind: alertCauses.kind })
  return saved.length > 0
}

export const deleteCause = prepared(
  ({ sql, tables: { alertCauses } }: Transaction, at: Slots<CauseKey>) =>
    sql
      .delete(alertCauses)
      .where(and(eq(alertCauses.kind, at.kind), eq(alertCauses.subjectId, at.subjectId)))
      .returning({ alertId: alertCauses.alertId }),
)

/** True for only one worker in each period. A time in the future is from a clock since put back. */
export async function claimCheck(
  { sql, tables: { alertChecks } }: Transaction,
  kind: AlertKind,
  { now, everyMs }: { now: number; everyMs: number },
): Promise<boolean> {
  const { claimedAt } = alertChecks
  const claimed = await sql
    .insert(alertChecks)
    .values({ kind, claimedAt: now, appliedAt: 0 })
    .onConflictDoUpdate({
      target: alertChecks.kind,
      set: { claimedAt: now },
      setWhere: or(lte(claimedAt, now - everyMs), gt(claimedAt, now + everyMs)),
    })
    .returning({ kind: alertChecks.kind })
  return claimed.length > 0
}

/** Locks a rule until the commit. False if a check that began later has been applied. */
export async function beginApplying(
  { sql, tables: { alertChecks } }: Transaction,
  kind: AlertKind,
  { begunAt, now }: { begunAt: number; now: number },
): Promise<boolean> {
  const { appliedAt } = alertChecks
  const begun = await sql
    .insert(alertChecks)
    .values({ kind, claimedAt: begunAt, appliedAt: begunAt })
    .onConflictDoUpdate({
      target: alertChecks.kind,
      set: { appliedAt: begunAt },
      setWhere: or(lte(appliedAt, begunAt), gt(appliedAt, now)),
    })
    .returning({ kind: alertChecks.kind })
  return begun.length > 0
}
