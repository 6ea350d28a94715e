import { MINUTE_MS } from '../core/time.ts'
import { watcherLease } from '../services/back-office/chains/lease.ts'
import { reportingOutages } from '../watcher/outages.ts'
import { purgeOldRows } from '../services/back-office/retention.ts'
import type { Context } from '../services/kernel/context.ts'
import type { Duty } from '../services/kernel/lease.ts'
import { sweepWhatPays } from '../services/rails/evm/sweeps/automatic.ts'
import { reconcileWithStripe } from '../services/rails/stripe/inbox.ts'
import { createWatcher } from '../watcher/watcher.ts'
import type { Config } from './config/schema.ts'

const PURGE_EVERY_MS = 10 * MINUTE_MS

export function watcherDuties({ access }: Context): Duty[] {
  return [...access.values()].map((via) => ({
    name: watcherLease(via.chain.id),
    chain: via.chain.id,
    intervalMs: via.chain.pollIntervalMs,
    begin: (held) => reportingOutages(held, via.chain.id, createWatcher(held, via).step),
    failure: 'Cannot read the chain',
  }))
}

export function workerDuties(context: Context, config: Config): Duty[] {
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

function sweepDuties({ access, operator }: Context, { sweeps }: Config): Duty[] {
  if (!sweeps.automatic || !operator.wallet) return []
  return [...access.values()].map((via) => ({
    name: `sweep ${via.chain.id}`,
    chain: via.chain.id,
    intervalMs: sweeps.intervalSeconds * 1000,
    begin: (held) => () => sweepWhatPays(held, via, sweeps.maxGasShareBps).then(() => false),
    failure: 'Cannot plan a sweep',
  }))
}
