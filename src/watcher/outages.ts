import { SetupError } from '../core/errors.ts'
import { deleteOutage, saveOutage } from '../db/queries/monitoring.ts'
import { redact } from '../gateways/log.ts'
import { RpcError } from '../gateways/rpc-error.ts'
import type { Context } from '../services/kernel/context.ts'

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
