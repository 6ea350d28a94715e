import { describe, expect, test } from 'vitest'
import { DATABASES } from '../../../../support/storage.ts'
import { DAY, HOUR, iso, startSubscriptions } from './setup.ts'

describe.each(DATABASES)('on %s', (database) => {
  test('a trial is given once and expires once, however many ask at a time', async () => {
    const { tw, customer, pro } = await startSubscriptions({ database })
    const one = await customer()
    expect(await one.read()).toMatchObject({
      status: null,
      hasAccess: false,
      role: 'BASIC',
      trialAvailable: true,
    })
    const answers = await Promise.all(Array.from({ length: 6 }, () => one.act('trial')))
    const endsAt = iso(tw.now() + 3 * DAY)
    expect(answers).toEqual(Array(6).fill(answers[0]))
    expect(answers[0]).toMatchObject({
      status: 'app_trialing',
      hasAccess: true,
      role: 'PRO',
      planId: pro.id,
      accessEndsAt: endsAt,
      trialAvailable: false,
    })

    tw.advance(3 * DAY - 1)
    await tw.work()
    expect(await one.act('trial', { days: 30 })).toEqual(answers[0])
    tw.advance(1)
    const [, ...checks] = await Promise.all([tw.work(), one.read(), one.read(), one.act('trial')])
    for (const check of checks)
      expect(check).toMatchObject({ status: 'expired', hasAccess: false, role: 'BASIC' })
    expect((await tw.merchant.events()).map(({ type }) => type)).toEqual([
      'subscription.app_trialing',
      'subscription.expired',
    ])
  })
})

test('trials and cancellations expire on the millisecond, by a check or by the job alone', async () => {
  const { tw, customer, settle } = await startSubscriptions()
  const expiries = async ({ id }) =>
    (await tw.merchant.events()).filter(
      ({ type, data }) => type === 'subscription.expired' && data.customerId === id,
    )
  async function cancelled() {
    const one = await customer()
    await one.subscribe()
    return { ...one, ...(await one.act('cancel')) }
  }
  async function trialing() {
    const one = await customer()
    return { ...one, ...(await one.act('trial')) }
  }

  for (const start of [trialing, cancelled]) {
    const [asked, unasked] = [await start(), await start()]
    await settle()
    tw.advance(Date.parse(asked.currentPeriodEnd) - tw.now() - 1)
    await tw.work()
    expect(await asked.read()).toMatchObject({ status: asked.status, hasAccess: true })
    expect(await expiries(unasked)).toEqual([])

    tw.advance(1)
    expect(await asked.read()).toMatchObject({
      status: 'expired',
      hasAccess: false,
      role: 'BASIC',
      planId: null,
      stripeSubscriptionId: null,
      stripePriceId: null,
      currentPeriodEnd: null,
    })
    await tw.work()
    expect(await expiries(unasked)).toHaveLength(1)
    await settle()
    expect([await expiries(asked), await expiries(unasked)].flat()).toHaveLength(2)
  }
})

test('subscribing keeps the rest of a trial, in whole days when under 48 hours are left', async () => {
  const { tw, customer, charges, passTo } = await startSubscriptions()
  const [early, late] = [await customer(), await customer()]
  const { currentPeriodEnd } = await early.act('trial')
  await late.act('trial')

  tw.advance(23 * HOUR)
  const subscription = await early.subscribe({ trialDays: 30 })
  expect(await early.read()).toMatchObject({ status: 'stripe_trialing', currentPeriodEnd })
  tw.advance(2 * HOUR)
  await late.subscribe()
  expect((await late.read()).currentPeriodEnd).toBe(iso(tw.now() + 2 * DAY))
  expect(charges(subscription)).toEqual([])

  await passTo(currentPeriodEnd)
  expect(await early.statuses()).toEqual(['app_trialing', 'stripe_trialing', 'active'])
  expect(await late.statuses()).toEqual(['app_trialing', 'stripe_trialing'])
  expect(charges(subscription)).toEqual([1000])
})

test('there is no app trial after a subscription or a trial, and a Stripe trial only if the merchant gives one', async () => {
  const { tw, customer, account, pass } = await startSubscriptions()
  const [paid, forgotten, tried] = [await customer(), await customer(), await customer()]
  await paid.subscribe()
  await paid.act('cancel', { immediately: true })
  account.forgetSubscription((await forgotten.subscribe()).id)
  await forgotten.act('sync')
  await tried.act('trial', { days: 1 })
  await pass(DAY)

  expect((await paid.act('trial')).status).toBe('expired')
  expect(await forgotten.act('trial')).toMatchObject({ status: null, trialAvailable: false })
  for (const one of [paid, forgotten, tried]) {
    await one.subscribe(one === paid ? { trialDays: 14 } : {})
    expect((await one.read()).status).toBe(one === paid ? 'stripe_trialing' : 'active')
  }
  const fresh = await customer()
  await fresh.subscribe({ trialDays: 14 })
  expect(await fresh.act('trial')).toMatchObject({
    status: 'stripe_trialing',
    currentPeriodEnd: iso(tw.now() + 14 * DAY),
  })
})

test("a trial follows the merchant's settings, can change plan, and can be ended early", async () => {
  const { tw, customer, expert } = await startSubscriptions()
  await tw.merchant.ok('PATCH', '/v1/subscription-settings', { baseRole: 'FREE', trialDays: 7 })
  const one = await customer()
  await one.act('trial')
  expect(await one.act('change-plan', { planId: expert.id })).toMatchObject({
    status: 'app_trialing',
    role: 'EXPERT',
    currentPeriodEnd: iso(tw.now() + 7 * DAY),
  })
  expect((await one.attempt('cancel')).body.code).toBe('invalid_transition')
  expect(await one.act('cancel', { immediately: true })).toMatchObject({
    status: 'expired',
    role: 'FREE',
  })
})
