import type { Principal } from '../../core/actor.ts'
import { notFound, Refusal } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import { ALERTS, type AlertKind, type AlertStatus } from '../../core/monitoring/alerts.ts'
import { DAY_MS, isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import {
  type AlertFilter,
  deleteCause,
  pageOfAlerts,
  saveCause,
  updateFiringAlert,
} from '../../db/queries/alerts.ts'
import { mapPage, type Page, type PageRequest } from '../../db/queries/paging.ts'
import { findRow, insertRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Work } from './context.ts'
import { enqueue, enqueueMail } from './outbox.ts'

/** The message says what is wrong, and what to look at. */
export type Alert = Pick<Row<'alerts'>, 'kind' | 'merchantId' | 'subjectId' | 'message'>

const GIVE_UP_AFTER_MS = 3 * DAY_MS

export type AlertView = Omit<Row<'alerts'>, 'firedAt' | 'clearedAt'> & {
  status: AlertStatus
  title: string
  firedAt: string
  clearedAt: string | null
}

const FIRING = { clearedAt: null, dismissedBy: null, dismissalReason: null }

/** Fires once for a kind and subject, and not again until `clearAlert` says the cause has gone. */
export async function raiseAlert(work: Work, alert: Alert): Promise<void> {
  const { tx, now } = work
  const { kind, merchantId, subjectId, message } = alert
  const id = newId('alr')
  if (!(await saveCause(tx, { kind, subjectId, since: now, alertId: id }))) return
  const { priority } = ALERTS[kind]
  const row = { id, priority, kind, merchantId, subjectId, message, firedAt: now, ...FIRING }
  await insertRow(tx, 'alerts', row)
  await announce(work, presentAlert(row))
}

/** Says that a cause has gone, whether or not it was there. */
export async function clearAlert(work: Work, kind: AlertKind, subjectId: string): Promise<void> {
  const [cause] = await deleteCause(work.tx, { kind, subjectId })
  if (cause?.alertId) await endAlert(work, cause.alertId)
}

/** Clears an alert although its cause may remain. It fires again if that goes and comes back. */
export async function dismissAlert(
  work: Work,
  id: string,
  { actor, reason }: { actor: Principal; reason: string },
): Promise<AlertView> {
  if (!(await findRow(work.tx, 'alerts', id))) throw notFound('alert')
  const alert = await endAlert(work, id, { dismissedBy: actor.id, dismissalReason: reason })
  if (!alert) throw new Refusal('conflict', 'This alert has cleared already.')
  return alert
}

export async function listAlerts(
  session: Session,
  query: AlertFilter & PageRequest,
): Promise<Page<AlertView>> {
  return mapPage(await pageOfAlerts(session, query), presentAlert)
}

async function endAlert(
  work: Work,
  id: string,
  how: Partial<Row<'alerts'>> = {},
): Promise<AlertView | undefined> {
  const row = await updateFiringAlert(work.tx, id, { ...how, clearedAt: work.now })
  const alert = row && presentAlert(row)
  if (alert) await announce(work, alert)
  return alert
}

function presentAlert(row: Row<'alerts'>): AlertView {
  return {
    ...row,
    status: row.clearedAt === null ? 'firing' : 'cleared',
    title: ALERTS[row.kind].title,
    firedAt: isoTime(row.firedAt),
    clearedAt: isoTime(row.clearedAt),
  }
}

/** Tells the log and the operator that an alert has fired or cleared, if the commit succeeds. */
async function announce(work: Work, alert: AlertView): Promise<void> {
  const { tx, now, log, monitoring } = work
  const { id, kind, priority, status, title, message } = alert
  const isFiring = status === 'firing'
  tx.afterCommit(() => {
    if (!isFiring) log.info({ alert: kind, id, status }, `Cleared: ${title}`)
    else log[priority === 'high' ? 'error' : 'warn']({ alert: kind, id, status }, message)
  })

  if (monitoring.webhook) {
    const type = isFiring ? 'alert.fired' : 'alert.cleared'
    const body = JSON.stringify({ type, timestamp: isoTime(now), data: alert })
    const payload = { id: newId('evt'), body, giveUpAt: now + GIVE_UP_AFTER_MS }
    await enqueue(work, { type: 'alert.deliver', payload })
  }
  if (monitoring.email) {
    const subject = `[Tillwatch] ${isFiring ? `Firing (${priority})` : 'Cleared'}: ${title}`
    await enqueueMail(work, { to: monitoring.email, subject, text: mailText(work, alert) })
  }
}

function mailText({ publicUrl }: Work, alert: AlertView): string {
  const { id, message, merchantId, firedAt, clearedAt, dismissalReason } = alert
  return [
    clearedAt ? `This has cleared: ${message}` : message,
    '',
    merchantId && `Merchant: ${merchantId}`,
    `Fired: ${firedAt}`,
    clearedAt && `Cleared: ${clearedAt}`,
    dismissalReason && `Dismissed by an admin: ${dismissalReason}`,
    `Alert ${id} of ${publicUrl}`,
  ]
    .filter((line) => line !== null)
    .join('\n')
}
