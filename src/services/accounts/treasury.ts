import { updateRow } from '../../db/queries/rows.ts'
import { clearAlert, raiseAlert } from '../kernel/alerts.ts'
import type { Work } from '../kernel/context.ts'
import { adoptTreasury, type MerchantView, readMerchant } from './merchants.ts'

/** An invoice's address is derived from its treasury, so only new invoices follow the change. */
export async function changeTreasury(
  work: Work,
  id: string,
  treasury: string,
): Promise<MerchantView> {
  const before = await readMerchant(work.tx, id)
  await updateRow(work.tx, 'merchants', id, { treasury: await adoptTreasury(work, treasury) })
  const after = await readMerchant(work.tx, id)
  if (after.treasury === before.treasury) return after

  // It is how a stolen admin key would take new payments, so every change is announced.
  const message = `New invoices of merchant ${id} now pay ${after.treasury}, and not ${before.treasury}. The audit log says who changed it.`
  await clearAlert(work, 'treasury_changed', id)
  await raiseAlert(work, { kind: 'treasury_changed', merchantId: id, subjectId: id, message })
  return after
}
