// A restored database can lack refunds that were paid. Once there is a sign of that, a high alert
// stops the server from paying any, and dismissing it is an admin's word that they have looked.

import { Refusal } from '../../../core/errors.ts'
import type { AlertKind } from '../../../core/monitoring/alerts.ts'
import type { Session } from '../../../db/database.ts'
import { firingCounts } from '../../../db/queries/alerts.ts'
import { findSetting, saveSetting } from '../../../db/queries/settings.ts'
import { type Alert, clearAlert, raiseAlert } from '../../kernel/alerts.ts'
import type { Work } from '../../kernel/context.ts'

const HALTED_AT = 'records_doubted_at'
const HALTING_ALERTS: readonly AlertKind[] = ['database_restored', 'unknown_transactions']

export const HALTED =
  'The records may lack refunds that were paid, so none is sent until an admin dismisses the alert about that'

export async function haltRefunds(work: Work, alert: Omit<Alert, 'merchantId'>): Promise<void> {
  await saveSetting(work.tx, HALTED_AT, `${work.now}`)
  // An earlier one that was dismissed would keep this one from firing.
  await clearAlert(work, alert.kind, alert.subjectId)
  await raiseAlert(work, { ...alert, merchantId: null })
}

export async function areRefundsHalted(session: Session): Promise<boolean> {
  return (await firingCounts(session, {})).some(({ kind }) => HALTING_ALERTS.includes(kind))
}

export async function refuseIfHalted({ tx }: Work): Promise<void> {
  if (await areRefundsHalted(tx)) throw new Refusal('conflict', `${HALTED}.`)
}

/** Whether an invoice is old enough to have had a refund that the records have lost. */
export async function mayLackRefunds(
  session: Session,
  { createdAt }: { createdAt: number },
): Promise<boolean> {
  return createdAt <= Number((await findSetting(session, HALTED_AT)) ?? 0)
}
