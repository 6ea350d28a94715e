import { checkAlerts, RULE_GROUPS } from '../services/back-office/monitoring/check.ts'
import { storeCounts } from '../watcher/outages.ts'
import type { Context } from '../services/kernel/context.ts'
import { startLoop } from '../services/kernel/loop.ts'

const STORE_COUNTS_MS = 1_000

type Stoppable = { stop(): Promise<void> }

export function startAlertChecks(context: Context, closing: AbortSignal): Stoppable[] {
  return RULE_GROUPS.map((rules) => {
    let isFirstTurn = true
    return startLoop({
      intervalMs: context.monitoring.checkIntervalSeconds * 1000,
      async turn() {
        // A watcher that has just been started too has had no time to move.
        if (!isFirstTurn) await checkAlerts(context, rules, closing)
        isFirstTurn = false
        return false
      },
      log: context.log,
      failure: 'Cannot check the alerts',
    })
  })
}

export function startStoringCounts(context: Context): Stoppable {
  return startLoop({
    intervalMs: STORE_COUNTS_MS,
    turn: () => storeCounts(context).then(() => false),
    log: context.log,
    failure: 'Cannot store the counts of errors',
  })
}
