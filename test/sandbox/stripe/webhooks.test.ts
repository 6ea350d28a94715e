import { expect, test } from 'vitest'
import { startStripe } from '../../support/stripe.ts'
import { DAY_MS, serve, TEN_DOLLARS } from './fixtures.ts'

async function withReceiver(statuses = []) {
  const started = await startStripe()
  const { stripe, account } = started
  const received = []
  const url = await serve(async (c) => {
    const signature = c.req.header('stripe-signature')
    received.push(
      stripe.webhooks.constructEvent(await c.req.text(), signature, account.webhookSecret),
    )
    return c.text('noted', statuses.shift() ?? 200)
  })
  account.setWebhookUrl(url)
  return { ...started, received, webhooks: started.simulator.webhooks }
}

test('an event is signed, even after the clock has moved, and retried until it is accepted', async () => {
  const { simulator, account, stripe, received, webhooks } = await withReceiver([500])
  simulator.advance(DAY_MS)
  await stripe.customers.create()
  await webhooks.idle()
  const [event] = account.events()
  expect(received).toEqual([event, event])
})

test('held events arrive in any order, twice or never, each as it was when it happened', async () => {
  const { account, stripe, received, webhooks } = await withReceiver()
  webhooks.hold()
  account.pay((await stripe.paymentIntents.create(TEN_DOLLARS)).id)
  const [created, charged, succeeded] = webhooks.held()
  expect(await webhooks.deliver(succeeded)).toMatchObject({ status: 200, body: 'noted' })
  await webhooks.deliver(succeeded)
  webhooks.drop(charged)
  await webhooks.release()
  expect(received).toEqual([succeeded, succeeded, created])
  expect(received[2].data.object.status).toBe('requires_payment_method')
})
