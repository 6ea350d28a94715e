import { expect, test } from 'vitest'
import { emptyState } from '../../../../../src/core/subscription/state.ts'
import { updateRow } from '../../../../../src/db/queries/rows.ts'
import { ApiError } from '../../../../../src/sandbox/stripe/model/errors.ts'
import { inTransaction } from '../../../../../src/services/kernel/context.ts'
import { importState } from '../../../../../src/services/rails/stripe/subscriptions/move.ts'
import { lockSubscriber } from '../../../../../src/services/rails/stripe/subscriptions/subscriber.ts'
import { inTurn } from '../../../../support/stripe.ts'
import { DAY, HOUR, startSubscriptions } from './setup.ts'

const MINUTE = 60_000

const adopt = (tw, { id }, standing) =>
  inTransaction(tw.context, async (work) =>
    importState(work, await lockSubscriber(work, { id, merchantId: tw.merchant.id }), {
      ...emptyState('none'),
      ...standing,
    }),
  )

test('when Stripe has no subscription, only a status that stood for one is removed', async () => {
  const { tw, customer, account } = await startSubscriptions()
  const [paying, trialing, expired] = [await customer(), await customer(), await customer()]
  account.forgetSubscription((await paying.subscribe()).id)
  await trialing.act('trial')
  const { id } = await expired.subscribe()
  await expired.act('cancel', { immediately: true })
  account.forgetSubscription(id)

  expect((await trialing.act('sync')).status).toBe('app_trialing')
  expect((await expired.act('sync')).status).toBe('expired')
  expect(await paying.act('sync')).toMatchObject({ status: null, hasAccess: false, role: 'BASIC' })
  expect((await tw.merchant.events()).at(-1).type).toBe('subscription.removed')
  expect(await paying.history()).toMatchObject([
    { from: null, to: 'active' },
    { from: 'active', to: null },
  ])
})

test("a subscription from Stripe's dashboard counts only if its price is a plan's", async () => {
  const { fromDashboard, account, stripe, alerts, expert } = await startSubscriptions()
  const other = account.createPrice().id
  const [planned, unrelated] = [
    await fromDashboard(),
    await fromDashboard({ items: [{ price: other }] }),
  ]
  expect(await planned.seen()).toMatchObject({ status: 'active', role: 'PRO' })
  expect(await unrelated.read()).toMatchObject({ status: null, trialAvailable: true })
  expect(await alerts()).toEqual([])

  const { made, stripeCustomerId: customer } = planned
  await stripe.subscriptions.update(made.id, {
    items: [{ id: made.items.data[0].id, price: other }],
  })
  expect(await planned.seen()).toMatchObject({ hasAccess: true, role: 'PRO', planId: null })
  expect(await alerts()).toMatchObject([{ kind: 'unknown_price' }])

  await planned.act('change-plan', { planId: expert.id })
  await stripe.subscriptions.create({ customer, items: [{ price: expert.stripePriceId }] })
  expect((await planned.seen()).role).toBe('EXPERT')
  expect((await alerts()).map(({ kind }) => kind)).toContain('two_subscriptions')
  expect(account.subscriptions().map(({ status }) => status)).toEqual(Array(3).fill('active'))
})

test('a subscription stays with whoever bought it, whatever Stripe customer they are given', async () => {
  const { tw, customer, stripe, account, reconcile } = await startSubscriptions()
  const stripeCustomerId = (await stripe.customers.create()).id
  const [buyer, sharer] = [
    await customer({ stripeCustomerId }),
    await customer({ stripeCustomerId }),
  ]
  const session = await buyer.checkout()
  await tw.merchant.ok('PATCH', `/v1/customers/${buyer.id}`, {
    stripeCustomerId: (await stripe.customers.create()).id,
  })
  account.subscribe(session)
  tw.advance(MINUTE)
  await reconcile()
  expect([(await buyer.read()).status, (await sharer.read()).status]).toEqual(['active', null])
})

test('a cancellation that was taken back unheard does not cost the customer their access', async () => {
  const { tw, customer, account, unheard, reconcile, rows } = await startSubscriptions()
  const [early, late] = [await customer(), await customer()]
  for (const one of [early, late]) {
    await one.subscribe()
    await one.act('cancel')
  }
  await reconcile()
  await unheard(() => account.renewInPortal(early.live()[0].id))
  // Stripe's list of events does not help either.
  const { db } = tw.context
  const [{ id }] = await rows('stripeAccounts')
  const endsAt = Date.parse((await early.read()).currentPeriodEnd)
  tw.advance(endsAt - tw.now() - 5 * MINUTE)
  await db.transaction((tx) => updateRow(tx, 'stripeAccounts', id, { eventsReadAt: tw.now() }))
  await reconcile()

  await unheard(async () => {
    account.renewInPortal(late.live()[0].id)
    tw.advance(5 * MINUTE)
    await tw.work()
  })
  expect(await early.statuses()).not.toContain('expired')
  expect([(await early.read()).status, (await late.read()).status]).toEqual(['active', 'active'])
})

test('an imported subscriber is followed by a subscription id alone', async () => {
  const { tw, fromDashboard, stripe, settle, pro, expectNoFailingJob } = await startSubscriptions()
  const [moved, gone] = [await fromDashboard({}, {}), await fromDashboard({}, {})]
  await settle()
  const billed = { stripePriceId: pro.stripePriceId, periodEndsAt: tw.now() + DAY }
  const stripeSubscriptionId = moved.made.id
  await adopt(tw, moved, { ...billed, status: 'active', role: 'PRO', stripeSubscriptionId })
  const items = [{ price: pro.stripePriceId }]
  const next = await stripe.subscriptions.create({ customer: moved.stripeCustomerId, items })
  await stripe.subscriptions.cancel(stripeSubscriptionId)
  expect((await moved.seen()).stripeSubscriptionId).toBe(next.id)
  expect(await moved.statuses()).toEqual(['active', 'active'])

  await adopt(tw, gone, { ...billed, status: 'expired' })
  const { stripeCustomerId } = gone
  await tw.merchant.ok('PATCH', `/v1/customers/${gone.id}`, { stripeCustomerId })
  await stripe.subscriptions.cancel(gone.made.id)
  expect((await gone.seen()).status).toBe('expired')
  await expectNoFailingJob()

  await expect(adopt(tw, gone, { status: 'active' })).rejects.toThrow('must have a period end')
  expect(await gone.statuses()).toEqual(['expired'])
})

test('when Stripe fails mid-call the caller is told, and the record ends as Stripe has it', async () => {
  const { customer, simulator, unheard, settle, account } = await startSubscriptions()
  const one = await customer()
  const fail = (fault, path) =>
    simulator.setFaults(inTurn([fault], (r) => r.method === 'POST' && r.path.includes(path)))
  for (const path of ['/customers', '/checkout']) {
    fail('error_after', path)
    expect((await one.attempt('checkout')).body.code).toBe('stripe_unavailable')
  }
  await one.subscribe()
  expect(account.subscriptions()).toHaveLength(1)

  for (const [fault, status] of [
    ['error_before', 'active'],
    ['error_after', 'canceled'],
  ]) {
    fail(fault, '/subscriptions')
    expect((await unheard(() => one.attempt('cancel'))).status).toBe(503)
    await settle()
    expect((await one.read()).status).toBe(status)
  }
  simulator.setFaults(() => 'error_before')
  expect((await one.attempt('sync')).status).toBe(503)
  expect((await one.read()).hasAccess).toBe(true)
})

test('a key that may not read subscriptions raises an alert, and no jobs pile up', async () => {
  const world = await startSubscriptions()
  const { tw, customer, simulator, account, alerts, reconcile } = world
  const one = await customer()
  const session = await one.checkout()
  simulator.setFaults(({ path }) => {
    if (path.includes('/subscriptions')) throw new ApiError(403, 'This key lacks a permission.')
  })
  account.subscribe(session)
  expect((await one.seen()).status).toBe(null)
  expect(await alerts()).toMatchObject([{ kind: 'subscription_unreadable' }])
  await world.expectNoFailingJob()

  simulator.setFaults()
  tw.advance(HOUR)
  await reconcile()
  expect((await one.read()).status).toBe('active')
})
