import type { Metrics } from '../../../core/monitoring/metrics.ts'
import { DAY_MS } from '../../../core/time.ts'
import { firingCounts } from '../../../db/queries/alerts.ts'
import { allCursors } from '../../../db/queries/chains.ts'
import {
  addToCounter,
  allCounters,
  allOutages,
  waitingJobs,
} from '../../../db/queries/monitoring.ts'
import { leasedJobs } from '../../../db/queries/outbox.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Count } from '../../../gateways/metrics.ts'
import type { Context } from '../../kernel/context.ts'
import { withTimeout } from '../../kernel/timeout.ts'
import { readMetrics } from './metrics.ts'

/** Well within the 10 seconds that Prometheus waits by default. */
const MAX_WAIT_MS = 2_000
/** Figures that took longer than that are worked out for at most a tenth of the time. */
const REST_FACTOR = 10

/** The state of the whole install, whichever processes its parts run in. */
export type SystemStatus = {
  now: number
  /** Of the last 24 hours. Missing until they have first been worked out. */
  day: Metrics | undefined
  chains: { id: string; cursor: Row<'cursors'> | undefined; isDown: boolean }[]
  jobs: { waiting: number; running: number; oldestDueAt: number | null }
  firing: { kind: string; count: number }[]
  counts: Count[]
}

export function createStatusReader(context: Context): () => Promise<SystemStatus> {
  const { db } = context
  const lastDay = createDayReader(context)
  return async () => {
    const day = await lastDay()
    await storeCounts(context)
    const [now, cursors, outages] = [context.clock(), await allCursors(db), await allOutages(db)]
    const [due] = await waitingJobs(db, { now })
    return {
      now,
      day,
      chains: [...context.chains.keys()].map((id) => ({
        id,
        cursor: cursors.get(id),
        isDown: outages.some(({ chain }) => chain === id),
      })),
      jobs: {
        waiting: due?.count ?? 0,
        running: (await leasedJobs(db)).length,
        oldestDueAt: due?.oldestAt ?? null,
      },
      firing: await firingCounts(db),
      counts: await allCounters(db),
    }
  }
}

/** Gives fresh figures if they come soon, and otherwise the last ones while it works on. */
function createDayReader(context: Context): () => Promise<Metrics | undefined> {
  let latest: Metrics | undefined
  let reading: Promise<void> | undefined
  let restUntil = 0

  async function read(): Promise<void> {
    const [startedAt, to] = [performance.now(), context.clock() + 1]
    latest = await readMetrics(context, { from: to - DAY_MS, to })
    const tookMs = performance.now() - startedAt
    if (tookMs > MAX_WAIT_MS) restUntil = startedAt + tookMs * REST_FACTOR
  }

  return async () => {
    if (performance.now() < restUntil) return latest
    reading ??= read()
      .catch((err) => context.log.warn({ err }, 'Cannot work out the metrics'))
      .finally(() => {
        reading = undefined
      })
    await withTimeout(MAX_WAIT_MS, reading).catch(() => undefined)
    return latest
  }
}

/** Adds what this process has counted to the totals in the database. */
export function storeCounts({ db, counters }: Context): Promise<void> {
  return counters.drain((counts) =>
    db.transaction(async (tx) => {
      for (const count of counts) await addToCounter(tx, count)
    }),
  )
}
