import { MINUTE_MS } from '../core/time.ts'
import { watcherLease } from '../db/queries/leases.ts'
import { checkAlerts, RULE_GROUPS } from '../services/back-office/monitoring/check.ts'
import { storeCounts } from '../services/back-office/monitoring/system-status.ts'
import { purgeOldRows } from '../services/back-office/retention.ts'
import { type Duty, startDuty } from '../services/kernel/lease.ts'
import { startLoop } from '../services/kernel/loop.ts'
import type { AppContext } from '../services/rails/all.ts'
import { sweepIfEconomical } from '../services/rails/evm/sweeps/automatic.ts'
import { reconcileWithStripe } from '../services/rails/stripe/inbox.ts'
import { reportingOutages } from '../watcher/outages.ts'
import { createWatcher } from '../watcher/watcher.ts'
import type { Config } from './config/schema.ts'

const PURGE_EVERY_MS = 10 * MINUTE_MS
const STORE_COUNTS_MS = 1_000

export const ROLES = ['api', 'watcher', 'worker'] as const

export type ServerRole = (typeof ROLES)[number]

export type Stoppable = { stop(): Promise<void> }

/** Starts all that repeats in a process with these roles. */
export function startLoops(
  context: AppContext,
  config: Config,
  roles: readonly ServerRole[],
  leaving: AbortSignal,
): Stoppable[] {
  const isWorker = roles.includes('worker')
  const duties = [
    ...(isWorker ? workerDuties(context, config) : []),
    ...(roles.includes('watcher') ? watcherDuties(context) : []),
  ]
  return [
    startStoringCounts(context),
    ...(isWorker ? startAlertChecks(context, leaving) : []),
    ...duties.map((duty) => startDuty(context, duty, config.failover.leaseMs)),
  ]
}

export function watcherDuties({ chains }: AppContext): Duty<AppContext>[] {
  return [...chains.values()].map((chain) => ({
    name: watcherLease(chain.id),
    chain: chain.id,
    intervalMs: chain.pollIntervalMs,
    begin: (held) => reportingOutages(held, chain.id, createWatcher(held, chain).poll),
    failure: 'Cannot read the chain',
  }))
}

function workerDuties(context: AppContext, config: Config): Duty<AppContext>[] {
  return [
    ...sweepDuties(context, config),
    {
      name: 'reconcile stripe',
      intervalMs: config.stripe.reconcileIntervalSeconds * 1000,
      begin: (held) => () => reconcileWithStripe(held).then(() => false),
      failure: 'Cannot reconcile with Stripe',
    },
    {
      name: 'purge',
      intervalMs: PURGE_EVERY_MS,
      begin: (held) => () => purgeOldRows(held, config.retention),
      failure: 'Cannot delete old rows',
    },
  ]
}

function sweepDuties({ evmClients, operator }: AppContext, { sweeps }: Config): Duty<AppContext>[] {
  if (!sweeps.automatic || !operator.wallet) return []
  return [...evmClients.values()].map((client) => ({
    name: `sweep ${client.chain.id}`,
    chain: client.chain.id,
    intervalMs: sweeps.intervalSeconds * 1000,
    begin: (held) => () => sweepIfEconomical(held, client, sweeps.maxGasShareBps).then(() => false),
    failure: 'Cannot plan a sweep',
  }))
}

function startAlertChecks(context: AppContext, closing: AbortSignal): Stoppable[] {
  return RULE_GROUPS.map((rules) => {
    let isFirstStep = true
    return startLoop({
      intervalMs: context.monitoring.checkIntervalSeconds * 1000,
      async step() {
        // A watcher that has just been started too has had no time to move.
        if (!isFirstStep) await checkAlerts(context, rules, closing)
        isFirstStep = false
        return false
      },
      log: context.log,
      failure: 'Cannot check the alerts',
    })
  })
}

function startStoringCounts(context: AppContext): Stoppable {
  return startLoop({
    intervalMs: STORE_COUNTS_MS,
    step: () => storeCounts(context).then(() => false),
    log: context.log,
    failure: 'Cannot store the counts of calls and errors',
  })
}
