import Stripe from 'stripe'
import { expect, test } from 'vitest'
import { openExceptions } from '../../../support/paying.ts'
import { startCards } from './cards/setup.ts'

const keysOf = ({ secretKey, publishableKey, webhookSecret }) => ({
  secretKey,
  publishableKey,
  webhookSecret,
})

test('keys are tried before they are kept, and are never stored, shown or logged in the clear', async () => {
  const { tw, simulator, account, charged, rows } = await startCards()
  await charged()
  const put = (changes) =>
    tw.merchant.call(
      'PUT',
      '/v1/stripe-account',
      { ...keysOf(account), ...changes },
      { 'idempotency-key': crypto.randomUUID() },
    )
  const answers = [
    await put({ secretKey: `${account.secretKey}0` }),
    await put({ publishableKey: 'pk_live_1' }),
    await put(keysOf(simulator.createAccount())),
    await put({}),
    await tw.merchant.get('/v1/stripe-account'),
  ]
  simulator.setFaults(() => 'error_before')
  answers.push(await put({}))
  expect(answers.map(({ status }) => status)).toEqual([422, 422, 409, 200, 200, 503])

  const stored = await Promise.all(Object.keys(tw.context.db.tables).map(rows))
  const all = JSON.stringify([answers, stored, tw.logs], (_, v) =>
    typeof v === 'bigint' ? `${v}` : v,
  )
  expect(all).toContain(account.publishableKey)
  const { secretKey, webhookSecret } = account
  for (const secret of [secretKey, webhookSecret, account.intents()[0].client_secret])
    expect(all).not.toContain(secret)
})

test("only a fresh, signed event is taken, once, and it starts work on its own merchant's objects alone", async () => {
  const { tw, simulator, account, pending, rows, seen } = await startCards()
  const [other, theirs] = [await tw.addMerchant(), simulator.createAccount()]
  await other.ok('PUT', '/v1/stripe-account', keysOf(theirs))
  const invoice = await pending()
  const object = { ...account.intents()[0], status: 'succeeded', amount_received: 1000 }
  const event = { id: 'evt_1', type: 'payment_intent.succeeded', data: { object } }
  function send(body, { to = tw.merchant, secret = account.webhookSecret, age = 0 } = {}) {
    const payload = JSON.stringify(body)
    const timestamp = Math.floor(tw.now() / 1000) - age
    const header = Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp })
    return tw.client().post(`/stripe/webhooks/${to.id}`, payload, { 'stripe-signature': header })
  }
  const jobs = async () => (await rows('outbox')).filter(({ type }) => type === 'card.sync')

  for (const wrong of [{ secret: theirs.webhookSecret }, { age: 301 }])
    expect((await send(event, wrong)).status).toBe(400)
  expect((await tw.client().post(`/stripe/webhooks/${tw.merchant.id}`, event)).status).toBe(400)
  expect((await send(event, { to: await tw.addMerchant() })).status).toBe(404)
  const taken = [
    await send(event, { to: other, secret: theirs.webhookSecret }),
    await send({
      ...event,
      id: 'evt_2',
      data: { object: { ...object, id: 'pi_1', metadata: {} } },
    }),
    await send({ id: 'evt_3', type: 'payout.paid', data: { object: { id: 'po_1' } } }),
  ]
  expect(taken.map(({ body }) => body)).toEqual(Array(3).fill({ duplicate: false }))
  expect(await jobs()).toEqual([])

  expect((await send(event)).body).toEqual({ duplicate: false })
  expect((await send(event)).body).toEqual({ duplicate: true })
  expect(await jobs()).toHaveLength(1)
  // Stripe itself still holds the intent as unpaid, whatever the event said.
  expect((await seen(invoice)).cardPayment.status).toBe('pending')
})

test('a charge, a refund and a dispute are found although no event is ever delivered', async () => {
  const { tw, simulator, account, pending, seen, reconcile, ...world } = await startCards()
  simulator.webhooks.hold()
  const invoice = await pending()
  account.pay(invoice.intentId)
  expect((await seen(invoice)).cardPayment.status).toBe('pending')
  simulator.setFaults(({ path }) => (path === '/v1/events' ? 'error_before' : undefined))
  await tw.advance(60_000)
  await reconcile()
  expect((await seen(invoice)).status).toBe('paid')

  account.refund(invoice.intentId, 300)
  account.dispute(invoice.intentId, { amount: 700 })
  await tw.advance(3_600_000)
  await reconcile()
  expect((await seen(invoice)).amountRefunded).toBe('0.00')
  simulator.setFaults()
  await reconcile()
  const after = await seen(invoice)
  expect([after.amountRefunded, openExceptions(after)]).toEqual(['3.00', ['dispute']])
  await world.expectSoundBooks()
})
