import { setTimeout as delay } from 'node:timers/promises'
import { Tillwatch } from '../client/index.ts'
import { dueJobs, leasedJobs } from '../db/queries/outbox.ts'
import type { LocalChain } from '../sandbox/evm/chain.ts'
import { seedHistory } from '../sandbox/history/seed.ts'
import { startDuty } from '../services/kernel/lease.ts'
import type { AppContext } from '../services/rails/all.ts'
import { createWatcher } from '../watcher/watcher.ts'
import { CONFIRMATIONS } from './demo-install.ts'
import type { DemoStripe } from './demo-stripe.ts'
import { watcherDuties } from './start-loops.ts'

const POLL_MS = 2
const PATIENCE_MS = 30_000
const LEASE_MS = 10_000

type Parts = {
  context: AppContext
  chain: LocalChain
  stripe: DemoStripe
  /** How far the demo's time is behind the machine's. */
  clock: { behindMs: number }
  keys: { merchantKey: string; adminKey: string }
}

/** Leaves the chain being watched, and gives the function that stops that. */
export async function makeHistory(parts: Parts): Promise<() => Promise<void>> {
  const { context, chain, stripe, clock, keys } = parts
  const [client] = context.evmClients.values()
  if (!client) throw new Error('The demo has no chain.')
  // It reads only between blocks: while anvil mines, it can answer with the next block's balances.
  const { step } = createWatcher(context, client.chain)

  async function finishJobs(): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS
    do {
      if (Date.now() > deadline) throw new Error("The demo's history is stuck. Try --no-history.")
      await stripe.simulated?.eventsDelivered()
    } while (await waitIfBusy(context))
  }

  await seedHistory({
    merchant: new Tillwatch({ url: context.publicUrl, apiKey: keys.merchantKey }),
    admin: new Tillwatch({ url: context.publicUrl, apiKey: keys.adminKey }),
    chain,
    confirmations: CONFIRMATIONS,
    stripe: stripe.simulated?.account,
    async setBack(ms) {
      clock.behindMs = ms
      await chain.rpc('evm_setTime', Math.floor(context.clock() / 1000))
      await finishJobs()
    },
    async catchUp() {
      while (await step());
      await finishJobs()
    },
  })
  const watchers = watcherDuties(context).map((duty) => startDuty(context, duty, LEASE_MS))
  return async () => void (await Promise.all(watchers.map(({ stop }) => stop())))
}

async function waitIfBusy({ db, clock, signals }: AppContext): Promise<boolean> {
  // In one snapshot, or a job could end and leave another between the two looks.
  const { due, leased } = await db.snapshot(async (session) => ({
    due: await dueJobs(session, { now: clock(), fullLanes: '[]', limit: 1 }),
    leased: await leasedJobs(session),
  }))
  if (due.length > 0) signals.dispatchEvent(new Event('job'))
  else if (leased.length === 0) return false
  await delay(POLL_MS)
  return true
}
