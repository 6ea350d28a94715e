// A removed chain is closed once an admin has ended its invoices. Expiry no longer waits for it.
import type { Session, Transaction } from '../../../db/database.ts'
import { findSetting, saveSetting, takeSetting } from '../../../db/queries/settings.ts'

const settingOf = (chain: string): string => `closed chain ${chain}`

export async function isClosed(session: Session, chain: string): Promise<boolean> {
  return (await findSetting(session, settingOf(chain))) !== undefined
}

export function markClosed(tx: Transaction, chain: string): Promise<void> {
  return saveSetting(tx, settingOf(chain), 'yes')
}

export async function reopenChain(tx: Transaction, chain: string): Promise<void> {
  await takeSetting(tx, settingOf(chain))
}
