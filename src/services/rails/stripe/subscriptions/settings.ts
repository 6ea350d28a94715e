import type { Session } from '../../../../db/database.ts'
import { findRow, lockRow } from '../../../../db/queries/rows.ts'
import { saveSubscriptionSettings } from '../../../../db/queries/subscriptions.ts'
import type { Work } from '../../../kernel/context.ts'

export type SubscriptionSettings = { baseRole: string; trialDays: number; graceDays: number }

const DEFAULTS: SubscriptionSettings = { baseRole: 'BASIC', trialDays: 3, graceDays: 0 }

export async function readSettings(
  session: Session,
  merchantId: string,
): Promise<SubscriptionSettings> {
  const { baseRole, trialDays, graceDays } =
    (await findRow(session, 'subscriptionSettings', merchantId)) ?? DEFAULTS
  return { baseRole, trialDays, graceDays }
}

export async function changeSettings(
  { tx }: Work,
  merchantId: string,
  changes: Partial<SubscriptionSettings>,
): Promise<SubscriptionSettings> {
  await lockRow(tx, 'merchants', merchantId)
  const settings = { ...(await readSettings(tx, merchantId)), ...changes }
  await saveSubscriptionSettings(tx, { ...settings, id: merchantId })
  return settings
}
