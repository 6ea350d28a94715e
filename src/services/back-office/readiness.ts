import { isoTime } from '../../core/time.ts'
import { allCursors } from '../../db/queries/chains.ts'
import { heldLeases, watcherLease } from '../../db/queries/leases.ts'
import { allOutages } from '../../db/queries/monitoring.ts'
import { writeNothing } from '../../db/queries/settings.ts'
import type { Context } from '../kernel/context.ts'
import { withTimeoutOr } from '../kernel/timeout.ts'

type ChainHealth = { id: string; watched: boolean; rpcFailing: boolean; advancedAt: string | null }

export type Readiness = {
  /** Why this process cannot work, if it cannot. */
  reason?: 'database_unreachable' | 'database_not_answering' | 'database_not_writable'
  chains?: ChainHealth[]
}

export function checkReadiness(context: Context, timeoutMs: number): Promise<Readiness> {
  return withTimeoutOr(readAndWrite(context), timeoutMs, { reason: 'database_not_answering' })
}

async function readAndWrite(context: Context): Promise<Readiness> {
  const chains = await chainHealth(context).catch(() => undefined)
  if (!chains) return { reason: 'database_unreachable' }
  return context.db.transaction(writeNothing).then(
    () => ({ chains }),
    () => ({ reason: 'database_not_writable', chains }),
  )
}

async function chainHealth({ db, chains }: Context): Promise<ChainHealth[]> {
  const cursors = await allCursors(db)
  const leases = await heldLeases(db)
  const outages = await allOutages(db)
  return [...chains.keys()].map((id) => ({
    id,
    watched: leases.has(watcherLease(id)),
    rpcFailing: outages.some(({ chain }) => chain === id),
    advancedAt: isoTime(cursors.get(id)?.updatedAt ?? null),
  }))
}
