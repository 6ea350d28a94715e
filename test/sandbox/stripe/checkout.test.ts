import { expect, test } from 'vitest'
import { startStripe } from '../../support/stripe.ts'
import { DAY_MS, eventTypes, heldOrder } from './fixtures.ts'

async function withSession() {
  const started = await startStripe()
  const { sessions } = started.stripe.checkout
  const { id } = await sessions.create(heldOrder())
  const read = () => sessions.retrieve(id, { expand: ['payment_intent.latest_charge'] })
  return { ...started, id, read }
}

test('a session has no intent until the customer confirms, and stays open after a decline', async () => {
  const { account, stripe, id, read } = await withSession()
  expect(await read()).toMatchObject({ status: 'open', amount_total: 1200, payment_intent: null })
  const intent = account.pay(id, '4000000000000002')
  expect(await read()).toMatchObject({
    status: 'open',
    payment_intent: { metadata: { order: 'ord_1' } },
  })

  await expect(stripe.paymentIntents.cancel(intent.id)).rejects.toThrow('created by Checkout')
  await stripe.checkout.sessions.expire(id)
  expect(await read()).toMatchObject({ status: 'expired', payment_intent: { status: 'canceled' } })
  expect(() => account.pay(id)).toThrow('status of `expired`')
})

test('a hold completes the session but leaves it unpaid, and can be captured', async () => {
  const { simulator, account, stripe, id, read } = await withSession()
  const intent = account.pay(id)
  expect(await read()).toMatchObject({
    status: 'complete',
    payment_status: 'unpaid',
    payment_intent: { status: 'requires_capture', amount_capturable: 1200, amount_received: 0 },
  })
  expect(eventTypes(account).slice(-2)).toEqual([
    'payment_intent.amount_capturable_updated',
    'checkout.session.completed',
  ])
  await expect(stripe.checkout.sessions.expire(id)).rejects.toThrow('status of `complete`')
  await stripe.paymentIntents.capture(intent.id)
  simulator.advance(8 * DAY_MS)
  expect((await read()).payment_intent).toMatchObject({
    status: 'succeeded',
    amount_received: 1200,
  })
})

test('a hold lapses after seven days, with no refund', async () => {
  const { simulator, account, stripe, id, read } = await withSession()
  const intent = account.pay(id)
  const { created, payment_method_details } = (await read()).payment_intent.latest_charge
  expect(payment_method_details.card.capture_before).toBe(created + 7 * 86_400)
  simulator.advance(6 * DAY_MS)
  expect(account.intents()).toMatchObject([{ status: 'requires_capture' }])
  simulator.advance(DAY_MS)
  expect(eventTypes(account).at(-1)).toBe('payment_intent.canceled')
  await expect(stripe.paymentIntents.capture(intent.id)).rejects.toThrow('status of canceled')
  expect(account.refunds()).toEqual([])
})

test('a session expires by the clock it is given, 30 minutes to a day ahead', async () => {
  let now = 1_000_000
  const { account, stripe } = await startStripe({ clock: () => now })
  const create = (life) => stripe.checkout.sessions.create(heldOrder({ expires_at: 1000 + life }))
  await expect(create(1799)).rejects.toMatchObject({ param: 'expires_at' })
  await expect(create(86_401)).rejects.toMatchObject({ param: 'expires_at' })
  await create(1800)
  now += 1_800_000
  expect(eventTypes(account)).toEqual(['checkout.session.expired'])
})

test('a session takes a customer or an email address, not both', async () => {
  const { stripe } = await startStripe()
  const { id } = await stripe.customers.create()
  const params = heldOrder({ customer: id, customer_email: 'a@example.com' })
  await expect(stripe.checkout.sessions.create(params)).rejects.toThrow('only specify one')
})
