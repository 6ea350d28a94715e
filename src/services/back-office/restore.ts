import { SetupError } from '../../core/errors.ts'
import { isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import { COPY_MARK, MOVED_MARK, wasLoadedFromDump } from '../../db/queries/restore.ts'
import { findSetting, takeSetting } from '../../db/queries/settings.ts'
import { type Context, inTransaction, type Work } from '../kernel/context.ts'
import { haltRefunds } from '../payments/settlement/payout-gate.ts'

/** Before a server does anything: finds out whether its database is a copy that was put back. */
export function detectRestore(context: Context, isPostgres: boolean): Promise<void> {
  return inTransaction(context, async (work) => {
    const mark = await takeSetting(work.tx, COPY_MARK)
    const wasLoaded = isPostgres && (await wasLoadedFromDump(work.tx))
    if (mark !== undefined || wasLoaded) await recordRestore(work, Number(mark))
  })
}

export async function recordRestore(work: Work, copiedAt?: number): Promise<void> {
  const copy = copiedAt ? `a backup of ${isoTime(copiedAt)}` : 'a backup'
  const message =
    `The database was restored from ${copy}, and lacks what was done since. No refund is sent ` +
    'until this is dismissed. First record the refunds that were paid since, revoke again the keys that were revoked, and remove again the people who were removed.'
  await haltRefunds(work, { kind: 'database_restored', subjectId: 'overall', message })
}

/** Two live copies of one install would each send its refunds. */
export async function refuseIfMoved(session: Session): Promise<void> {
  if ((await findSetting(session, MOVED_MARK)) === undefined) return
  throw new SetupError(
    'This install was moved to PostgreSQL. Set "database" in the configuration to its postgres:// URL.',
  )
}
