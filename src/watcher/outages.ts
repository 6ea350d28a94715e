import { SetupError } from '../core/errors.ts'
import { addToCounter, deleteOutage, saveOutage } from '../db/queries/monitoring.ts'
import { RpcError } from '../gateways/evm/rpc.ts'
import { redact } from '../gateways/log.ts'
import type { Context } from '../services/kernel/context.ts'

/** Adds what this process has counted to the totals in the database. */
export function storeCounts({ db, counters }: Context): Promise<void> {
  return counters.drain((counts) =>
    db.transaction(async (tx) => {
      for (const count of counts) await addToCounter(tx, count)
    }),
  )
}

/** Has a watcher's step record when it starts and stops failing at every RPC of its chain. */
export function reportingOutages(
  { db, clock }: Context,
  chain: string,
  step: () => Promise<boolean>,
): () => Promise<boolean> {
  // The run before this one may have left an outage behind.
  let mayBeRecorded = true
  return async () => {
    try {
      const hasMore = await step()
      if (mayBeRecorded) await db.transaction((tx) => deleteOutage(tx, chain))
      mayBeRecorded = false
      return hasMore
    } catch (error) {
      // An endpoint that serves the wrong chain gives a `SetupError`.
      if (!(error instanceof RpcError || error instanceof SetupError)) throw error
      mayBeRecorded = true
      const outage = { chain, since: clock(), error: redact(error.message).replaceAll('\0', '') }
      await db.transaction((tx) => saveOutage(tx, outage))
      throw error
    }
  }
}
