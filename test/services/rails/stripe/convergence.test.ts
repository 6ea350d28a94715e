import { expect, test } from 'vitest'
import { actionsOn } from './actions.ts'
import { startCards } from './cards/setup.ts'
import { heal, play, SEEDS } from './chaos.ts'

test.each(SEEDS)('seed %i ends as Stripe has it, whatever went wrong on the way', async (seed) => {
  const database = seed % 10 === 3 ? 'postgres' : 'sqlite'
  const world = await startCards({ database })
  world.account.setPricing({ percent: 3, fixed: 30, dispute: 1500, disputeReturned: 500 })
  const stripeCustomerId = (await world.stripe.customers.create()).id
  const customer = await world.tw.merchant.ok('POST', '/v1/customers', { stripeCustomerId })
  await play(world, seed, 90, (random) => actionsOn(world, random, customer.id))
  await heal(world)
  await expectCardsToMatch(world)
  await expectOrdersToMatch(world)
  await world.expectSoundBooks()
})

async function expectCardsToMatch({ account, rows, intent, intentsOf }) {
  const [invoices, refunds] = [await rows('invoices'), await rows('refunds')]
  for (const card of await rows('cardPayments')) {
    const { status } = invoices.find(({ id }) => id === card.invoiceId)
    const charged = intentsOf(card).filter((other) => other.status === 'succeeded')
    const theirs = account
      .refunds()
      .filter((refund) => refund.payment_intent === card.intentId && refund.status !== 'failed')
    const ours = refunds.filter(
      (r) => r.invoiceId === card.invoiceId && ['sending', 'completed'].includes(r.status),
    )
    expect(ours.map((r) => `${r.proof} ${r.amountBaseUnits} ${r.status}`).sort()).toEqual(
      theirs.map((r) => `${r.id} ${r.amount} completed`).sort(),
    )
    // A refund made twice would have been recorded as one from the dashboard.
    for (const { id, metadata } of theirs.filter(({ metadata }) => metadata.tillwatch))
      expect(metadata.tillwatch).toContain(ours.find(({ proof }) => proof === id).id)

    const disputes = account.disputes().filter((one) => one.payment_intent === card.intentId)
    const unwon = disputes.filter((one) => one.status !== 'won' && one.status !== 'warning_closed')
    expect(Number(card.disputedMinorUnits)).toBe(unwon.reduce((sum, d) => sum + d.amount, 0))

    const held = intent(card.intentId)
    if (charged.length > 0) {
      expect(charged).toEqual([held])
      const isAllBack = theirs.reduce((sum, { amount }) => sum + amount, 0) === held.amount
      expect(card.status).toBe(isAllBack ? 'refunded' : 'succeeded')
      expect(['paid', 'refunded', 'cancelled']).toContain(status)
    } else if (!held || held.status === 'canceled') {
      expect(['failed', 'canceled']).toContain(card.status)
    } else {
      expect(held.last_payment_error ? ['failed'] : ['pending', 'failed']).toContain(card.status)
      expect(['created', 'pending']).toContain(status)
    }
  }
}

async function expectOrdersToMatch({ rows, intentsOf }) {
  const HELD = {
    'in_progress/authorized': ['requires_capture'],
    'completed/paid': ['succeeded'],
  }
  for (const order of await rows('orders')) {
    const taken = intentsOf(order)
      .map(({ status }) => status)
      .filter((status) => status === 'succeeded' || status === 'requires_capture')
    expect(taken, order.status).toEqual(HELD[order.status] ?? [])
    expect(['completed/authorized', 'failed/authorized']).not.toContain(order.status)
  }
}
