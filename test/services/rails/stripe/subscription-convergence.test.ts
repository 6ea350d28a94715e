import { expect, test } from 'vitest'
import { heal, play, SEEDS } from './chaos.ts'
import { subscriptionActions } from './subscription-actions.ts'
import { iso, startSubscriptions } from './subscriptions/setup.ts'

test.each(SEEDS)('seed %i leaves subscribers as Stripe has them, billed once', async (seed) => {
  const world = await startSubscriptions({ database: seed % 10 === 3 ? 'postgres' : 'sqlite' })
  const customers = [await world.customer(), await world.customer()]
  world.account.setPricing({ percent: 3, fixed: 30 })
  await play(world, seed, 35, (random) => subscriptionActions(world, random, customers))
  await heal(world)

  for (const one of customers) {
    expect(one.live().length, 'subscriptions billing').toBeLessThan(2)
    const seen = await one.read()
    expect(seen).toMatchObject(expected(world, one, await one.history()))
    const events = (await world.rows('events')).filter((row) =>
      JSON.stringify(row).includes(one.id),
    )
    expect(events).toHaveLength(seen.version)
  }
  await world.expectSoundBooks()
})

/** The rules over again, from Stripe's own objects. */
function expected({ tw, account, pro, expert }, one, history) {
  const [live] = one.live()
  if (!live) {
    const hasSubscribed = account.subscriptions().some((s) => s.metadata.tillwatch === one.id)
    const trial = history.find(({ to }) => to === 'app_trialing')
    const isCutShort = history.some(({ reason }) => reason === 'Cancelled at once')
    if (trial && !hasSubscribed && !isCutShort && tw.now() < Date.parse(trial.at) + 3 * 86_400_000)
      return { status: 'app_trialing', hasAccess: true }
    const status = trial || hasSubscribed ? 'expired' : null
    return { status, hasAccess: false, role: 'BASIC', stripeSubscriptionId: null }
  }
  const [{ price, current_period_end }] = live.items.data
  const hasAccess = live.status === 'active' || live.status === 'trialing'
  const status = live.status === 'trialing' ? 'stripe_trialing' : live.status
  return {
    status: hasAccess && live.cancel_at ? 'canceled' : status,
    hasAccess,
    role: [pro, expert].find(({ stripePriceId }) => stripePriceId === price.id).role,
    stripeSubscriptionId: live.id,
    currentPeriodEnd: iso(current_period_end * 1000),
    trialAvailable: false,
  }
}
