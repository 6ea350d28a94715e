import { expect, test } from 'vitest'
import { startSubscriptions } from './setup.ts'

test('bad plans, settings and requests are refused with their cause', async () => {
  const { tw, account, customer, pro } = await startSubscriptions()
  const one = await customer()
  const plan = { name: 'Team', role: 'TEAM', stripePriceId: account.createPrice().id }
  const once = account.createPrice({ interval: null }).id
  const settings = '/v1/subscription-settings'
  for (const [method, path, body, cause] of [
    ['POST', '/v1/plans', { ...plan, name: ' ' }, 'name: '],
    ['POST', '/v1/plans', { ...plan, role: 'two words' }, 'role: must be 1 to 50'],
    ['POST', '/v1/plans', { ...plan, stripePriceId: '' }, 'must be a Stripe id'],
    ['POST', '/v1/plans', { ...plan, stripePriceId: 'price_none' }, 'is not a price of this'],
    ['POST', '/v1/plans', { ...plan, stripePriceId: once }, 'must be a recurring price'],
    ['POST', '/v1/plans', { ...plan, stripePriceId: pro.stripePriceId }, `${pro.id} has this`],
    ['PATCH', `/v1/plans/${pro.id}`, { role: 'OTHER' }, 'role'],
    ['PATCH', settings, { graceDays: -1 }, 'graceDays: '],
    ['PATCH', settings, { trialDays: 731 }, 'trialDays: '],
    ['POST', `${one.path}/trial`, { days: 0 }, 'days: '],
    ['POST', `${one.path}/trial`, { planId: one.id }, 'is not a plan of this merchant'],
    ['POST', `${one.path}/checkout`, { successUrl: 'thanks' }, 'successUrl: '],
    ['POST', `${one.path}/cancel`, {}, 'there is none'],
  ]) {
    const answer = await tw.merchant.call(method, path, body)
    expect(answer.body.detail).toContain(cause)
    expect([409, 422]).toContain(answer.status)
  }
  expect(pro.price).toEqual({
    amount: '10.00',
    currency: 'USD',
    interval: 'month',
    intervalCount: 1,
  })
  expect((await tw.merchant.ok('GET', '/v1/plans')).data).toHaveLength(2)
  expect(await one.history()).toEqual([])
})

test('a plan that is no longer offered keeps its subscribers and takes no new ones', async () => {
  const { tw, customer, pro } = await startSubscriptions()
  const [old, newcomer] = [await customer(), await customer()]
  await old.subscribe()
  await tw.merchant.ok('PATCH', `/v1/plans/${pro.id}`, { offered: false })
  expect(await old.act('sync')).toMatchObject({ hasAccess: true, planId: pro.id })
  expect((await newcomer.attempt('checkout', { planId: pro.id })).body.detail).toContain(
    'no longer',
  )
  expect((await newcomer.act('trial')).role).toBe('EXPERT')
})

test('another merchant finds none of it, and can run trials without a Stripe account', async () => {
  const { tw, customer, pro } = await startSubscriptions()
  const one = await customer()
  await one.subscribe()
  const before = await one.read()
  const other = await tw.addMerchant()
  const steps = ['trial', 'checkout', 'cancel', 'resume', 'sync', 'billing-link']
  const answers = await Promise.all([
    other.get(one.path),
    other.get(`${one.path}/history`),
    other.post(`${one.path}/change-plan`, { planId: pro.id }),
    other.call('PATCH', `/v1/plans/${pro.id}`, { offered: false }),
    ...steps.map((step) => other.post(`${one.path}/${step}`, {})),
  ])
  expect(answers.map(({ status }) => status)).toEqual(Array(10).fill(404))
  expect(await one.read()).toEqual(before)

  const path = `/v1/customers/${(await other.ok('POST', '/v1/customers', {})).id}/subscription`
  expect((await other.post(`${path}/trial`, { planId: pro.id })).status).toBe(422)
  expect((await other.post(`${path}/trial`, {})).body.detail).toContain('no plan on offer')
  await other.ok('POST', '/v1/plans', { name: 'Solo', role: 'SOLO', stripePriceId: 'price_1' })
  await other.ok('POST', `${path}/trial`, {})
  expect(await other.ok('POST', `${path}/sync`, {})).toMatchObject({
    hasAccess: true,
    role: 'SOLO',
  })
  expect((await other.post(`${path}/checkout`, {})).body.code).toBe('no_payment_method')
})

test('a change of plan keeps the seats, and a metered plan is sold with no quantity', async () => {
  const world = await startSubscriptions()
  const { tw, stripe, pro, expert } = world
  const team = await world.fromDashboard({ items: [{ price: pro.stripePriceId, quantity: 5 }] })
  await team.act('change-plan', { planId: expert.id })
  expect((await stripe.subscriptions.retrieve(team.made.id)).items.data).toMatchObject([
    { price: { id: expert.stripePriceId }, quantity: 5 },
  ])

  const { id: stripePriceId } = await stripe.prices.create({
    currency: 'usd',
    unit_amount: 100,
    product_data: { name: 'By use' },
    recurring: { interval: 'month', usage_type: 'metered' },
  })
  const { id: planId } = await tw.merchant.ok('POST', '/v1/plans', {
    name: 'By use',
    role: 'USE',
    stripePriceId,
  })
  const newcomer = await world.customer()
  await newcomer.subscribe({ planId })
  expect(await newcomer.read()).toMatchObject({ status: 'active', role: 'USE' })
  expect(await team.act('change-plan', { planId })).toMatchObject({ role: 'USE' })
})
