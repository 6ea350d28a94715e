import { expect, test } from 'vitest'
import { inTurn, startStripe, stripeClient } from '../../support/stripe.ts'
import { DAY_MS, TEN_DOLLARS } from './fixtures.ts'

const KEY = { idempotencyKey: 'once' }

test('a key opens its own account and no other', async () => {
  const { simulator, account, stripe } = await startStripe()
  const other = stripeClient(simulator, simulator.createAccount())
  const { id } = await stripe.paymentIntents.create(TEN_DOLLARS, KEY)
  const customer = await stripe.customers.create({ email: 'a@example.com' })

  expect((await stripe.accounts.retrieveCurrent()).id).toBe(account.id)
  await expect(other.paymentIntents.retrieve(id)).rejects.toMatchObject({
    statusCode: 404,
    code: 'resource_missing',
  })
  await expect(
    other.paymentIntents.create({ ...TEN_DOLLARS, customer: customer.id }),
  ).rejects.toMatchObject({ statusCode: 400, param: 'customer' })
  expect((await other.paymentIntents.create(TEN_DOLLARS, KEY)).id).not.toBe(id)
  const stranger = stripeClient(simulator, { secretKey: 'sk_test_unknown' })
  await expect(stranger.accounts.retrieveCurrent()).rejects.toMatchObject({
    type: 'StripeAuthenticationError',
  })
})

test.each([
  [
    { payment_method_types: ['card'] },
    { code: 'parameter_unknown', param: 'payment_method_types' },
  ],
  [{ currency: undefined }, { code: 'parameter_missing', param: 'currency' }],
  [{ currency: 'xyz' }, { param: 'currency' }],
  [{ amount: 10.5 }, { param: 'amount' }],
  [{ amount: 49 }, { code: 'amount_too_small' }],
  [{ amount: 29, currency: 'gbp' }, { code: 'amount_too_small' }],
  [{ amount: 100_000_000 }, { code: 'amount_too_large' }],
  [{ amount: 10_050, currency: 'isk' }, { param: 'amount' }],
  [{ expand: ['charges'] }, { param: 'expand[0]' }],
])('an intent with %j is refused', async (params, error) => {
  const { account, stripe } = await startStripe()
  await expect(stripe.paymentIntents.create({ ...TEN_DOLLARS, ...params })).rejects.toMatchObject({
    type: 'StripeInvalidRequestError',
    ...error,
  })
  expect(account.intents()).toEqual([])
})

test('lists come newest first, in pages, within the time and types asked for', async () => {
  const { simulator, stripe } = await startStripe({ clock: () => 1_000_000 })
  for (const amount of [100, 200, 300, 400]) {
    await stripe.paymentIntents.create({ amount, currency: 'usd' })
    simulator.advance(1000)
  }
  await stripe.customers.create()
  const range = { created: { gte: 1001 }, limit: 2 }
  const intents = await stripe.paymentIntents.list(range).autoPagingToArray({ limit: 10 })
  expect(intents.map(({ amount }) => amount)).toEqual([400, 300, 200])
  const events = await stripe.events
    .list({ ...range, types: ['payment_intent.created'] })
    .autoPagingToArray({ limit: 10 })
  expect(events.map(({ data }) => data.object)).toEqual(intents)
})

test('a key replays its first result for a day, and only for the same parameters', async () => {
  const { simulator, account, stripe } = await startStripe()
  const first = await stripe.paymentIntents.create(TEN_DOLLARS, KEY)
  account.pay(first.id)
  expect(await stripe.paymentIntents.create({ currency: 'usd', amount: 1000 }, KEY)).toEqual(first)
  await expect(
    stripe.paymentIntents.create({ ...TEN_DOLLARS, amount: 999 }, KEY),
  ).rejects.toMatchObject({ type: 'StripeIdempotencyError' })
  simulator.advance(DAY_MS)
  expect((await stripe.paymentIntents.create(TEN_DOLLARS, KEY)).id).not.toBe(first.id)
})

test('a key replays a refusal even when the request would now succeed', async () => {
  const { account, stripe } = await startStripe()
  const { id } = await stripe.paymentIntents.create({ ...TEN_DOLLARS, capture_method: 'manual' })
  await expect(stripe.paymentIntents.capture(id, {}, KEY)).rejects.toThrow(
    'requires_payment_method',
  )
  account.pay(id)
  await expect(stripe.paymentIntents.capture(id, {}, KEY)).rejects.toThrow(
    'requires_payment_method',
  )
  expect((await stripe.paymentIntents.capture(id)).status).toBe('succeeded')
})

test('a key whose first request is in flight is a conflict', async () => {
  const { simulator, account, stripe } = await startStripe()
  let proceed = null
  simulator.setFaults(
    () =>
      new Promise((resolve) => {
        proceed = resolve
      }),
  )
  const first = stripe.paymentIntents.create(TEN_DOLLARS, KEY)
  await expect.poll(() => proceed).not.toBeNull()
  await expect(stripe.paymentIntents.create(TEN_DOLLARS, KEY)).rejects.toMatchObject({
    type: 'StripeAPIError',
    statusCode: 409,
  })
  proceed()
  const { id } = await first
  expect(account.intents()).toMatchObject([{ id }])
})

test.each([
  ['error_before', 0],
  ['error_after', 1],
])('after %s the key replays the 500, with %i made', async (fault, made) => {
  const { simulator, account, stripe } = await startStripe()
  simulator.setFaults(inTurn([fault]))
  const create = () => stripe.paymentIntents.create(TEN_DOLLARS, KEY)
  await expect(create()).rejects.toMatchObject({ statusCode: 500 })
  await expect(create()).rejects.toMatchObject({ statusCode: 500 })
  expect(account.intents()).toHaveLength(made)
})

test.each([
  ['drop_before', false],
  ['drop_after', true],
])("after %s the SDK's own retry ends with one intent", async (fault, replayed) => {
  const { simulator, account, stripe } = await startStripe()
  simulator.setFaults(inTurn([fault]))
  const { id } = await stripe.paymentIntents.create(TEN_DOLLARS, KEY)
  expect(account.intents()).toMatchObject([{ id }])
  expect(simulator.requests()).toMatchObject([{ fault }, { status: 200, replayed }])
})

test('a request that hangs after acting is never answered, and its key has the result', async () => {
  const { simulator, account, stripe } = await startStripe()
  simulator.setFaults(inTurn(['hang_after']))
  // The SDK would try again after the stop.
  const hanging = fetch(`${simulator.url}/v1/payment_intents`, {
    method: 'POST',
    headers: {
      authorization: `Bearer ${account.secretKey}`,
      'idempotency-key': KEY.idempotencyKey,
    },
    body: new URLSearchParams(TEN_DOLLARS),
  }).catch((error) => error)
  await expect.poll(() => account.intents()).toHaveLength(1)
  expect(await stripe.paymentIntents.create(TEN_DOLLARS, KEY)).toEqual(account.intents()[0])
  await simulator.stop()
  expect(await hanging).toMatchObject({ message: 'fetch failed' })
})

test('a rate limit and an answer with no error key leave the key unused', async () => {
  const { simulator, stripe } = await startStripe()
  simulator.setFaults(inTurn(['rate_limit', 'no_error_key']))
  const create = () => stripe.paymentIntents.create(TEN_DOLLARS, KEY)
  await expect(create()).rejects.toMatchObject({ type: 'StripeRateLimitError' })
  expect(await create()).toEqual({ message: 'Forbidden' })
  expect(await create()).toMatchObject({ object: 'payment_intent' })
})
