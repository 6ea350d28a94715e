import { leaseDueJobs } from '../../../../src/jobs/lease.ts'
import { createRandom } from '../../../simulation/random.ts'

const FIRST = Number(process.env.SEED ?? 1)
export const SEEDS = Array.from(
  { length: Number(process.env.STRIPE_SEEDS ?? 3) },
  (_, i) => FIRST + i,
)
const HOUR_MS = 3_600_000
const FAULTS = {
  error_before: 4,
  error_after: 4,
  drop_before: 2,
  drop_after: 3,
  hang_before: 0.5,
  hang_after: 0.5,
  rate_limit: 2,
  no_error_key: 1,
}

/** People act at random while Stripe's API fails, events are held back and the server restarts. */
export async function play(world, seed, steps, actionsWith) {
  const { tw, simulator } = world
  const [random, luck] = [createRandom(`people ${seed}`), createRandom(`faults ${seed}`)]
  const actions = actionsWith(random).flatMap(([n, act]) => Array(n).fill(act))
  await tw.restart({ stripe: { ...tw.config.stripe, timeoutMs: 200 } })
  simulator.webhooks.hold()
  simulator.setFaults(({ method }) =>
    luck.chance(method === 'POST' ? 0.3 : 0.08) ? luck.weighted(FAULTS) : undefined,
  )

  for (let step = 0; step < steps; step++) {
    const workers = Array.from({ length: random.between(0, 2) }, () => tw.work())
    await Promise.all([random.pick(actions)(), ...workers])
    if (random.chance(0.01)) await tw.advance(random.pick([HOUR_MS, 8 * 24 * HOUR_MS]))
    if (!random.chance(0.02)) continue
    // The server goes down holding jobs, which come back only when their leases lapse.
    await leaseDueJobs(tw.context)
    await restart(world)
  }
}

async function restart({ tw, account }, changes) {
  await tw.restart(changes)
  account.setWebhookUrl(`${tw.url}/stripe/webhooks/${tw.merchant.id}`)
}

/** Stripe's API recovers, but the events that are still held never come. */
export async function heal(world) {
  const { tw, simulator, reconcile } = world
  simulator.setFaults()
  await restart(world, { stripe: { ...tw.config.stripe, timeoutMs: 20_000 } })
  for (const waitMs of [HOUR_MS, HOUR_MS, 60_000, 60_000]) {
    await tw.advance(waitMs)
    await reconcile()
  }
}
