import { expect, test } from 'vitest'
import { startWithStripe } from '../../../support/cards.ts'
import { usd, useChain } from '../../../support/chain.ts'
import { DATABASES } from '../../../support/storage.ts'
import { countStatuses, from, startSelling, submit, view } from './setup.ts'

const chain = useChain()

async function pay({ tw }, order, amount) {
  await chain.pay(chain.usdc, (await tw.merchant.invoice(order)).depositAddress, usd(amount))
  await chain.mine(3)
  await tw.sync()
}

test.each(DATABASES)(
  'on %s, racing buyers get no more than the stock, and a lapsed hold is sold again',
  async (database) => {
    const s = await startSelling(chain, { database })
    const link = await s.createLink({ maxPayments: 3 })
    const answers = await Promise.all(Array.from({ length: 25 }, () => submit(link)))
    expect(countStatuses(answers)).toEqual({ 303: 3, 409: 22 })
    expect((await view(link)).html).toContain('All held for now')
    const [paid, cancelled, lapsed] = answers.filter(({ id }) => id)

    await pay(s, paid, 10)
    await s.tw.merchant.ok('POST', `/v1/invoices/${cancelled.id}/cancel`, {})
    expect(await s.read(link)).toMatchObject({ sold: 1, held: 1, left: 1 })
    await s.pass(14)
    await view(await s.tw.merchant.invoice(lapsed).then(({ checkoutUrl: url }) => ({ url })))
    await s.pass(2)
    expect(await s.read(link)).toMatchObject({ sold: 1, held: 0, left: 2 })

    for (const _ of [1, 2]) await pay(s, await submit(link), 10)
    expect((await submit(link)).status).toBe(409)
    expect((await view(link)).html).toContain('Sold out')
    expect(await s.change(link, { maxPayments: 1 })).toMatchObject({ sold: 3, left: 0 })
    await s.change(link, { maxPayments: null })
    expect((await submit(link)).status).toBe(303)
  },
)

test('a buyer who sends the form again for the last item gets their own invoice, and nobody else does', async () => {
  const s = await startSelling(chain)
  const link = await s.createLink({ maxPayments: 1, collect: ['email'] })
  const cookie = (await view(link)).headers.get('set-cookie').split(';')[0]
  const fields = { email: 'buyer@shop.example' }
  const [first, second] = await Promise.all([1, 2].map(() => submit(link, fields, { cookie })))
  expect([first.status, second.id]).toEqual([303, first.id])
  expect((await view(link, { cookie })).html).toContain(`href="../pay/${first.id}"`)

  const changed = await submit(link, { email: 'other@shop.example' }, { cookie })
  expect(changed.html).toContain('It keeps the details that you gave then.')
  const neighbour = await submit(link, fields)
  expect(neighbour.status).toBe(409)
  expect(neighbour.html).not.toContain(first.id)
  expect(await s.invoices()).toHaveLength(1)
})

test('an address that keeps taking the stock and not paying has to leave it to others for an hour', async () => {
  const s = await startSelling(chain)
  const link = await s.createLink({ maxPayments: 2 })
  const hoarder = from('192.0.2.1')
  for (const _ of ['first round', 'second round']) {
    const answers = [await submit(link, {}, hoarder), await submit(link, {}, hoarder)]
    expect(countStatuses(answers)).toEqual({ 303: 2 })
    await s.pass(16)
  }
  const refused = await submit(link, {}, hoarder)
  expect(refused.status).toBe(429)
  expect(refused.html).toContain('held from your network and not paid for')
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(58 * 60)
  expect((await submit(link, {}, from('192.0.2.2'))).status).toBe(303)
  await s.pass(60)
  expect((await submit(link, {}, hoarder)).status).toBe(303)
})

test.each(DATABASES)(
  'on %s, a payment of under a tenth does not keep an item past the deadline, and is owed back',
  async (database) => {
    const s = await startSelling(chain, { database })
    const link = await s.createLink({ maxPayments: 2 })
    const [earnest, token] = [await submit(link), await submit(link)]
    await pay(s, earnest, 1)
    await pay(s, token, 0.99)
    const { checkoutUrl: url } = await s.tw.merchant.invoice(token)
    await s.pass(14)
    expect((await submit(link)).status).toBe(409)
    expect((await view({ url })).html).toContain('Time left to pay')

    await s.pass(2)
    expect(await s.tw.merchant.invoice(token)).toMatchObject({
      status: 'cancelled',
      exceptions: expect.arrayContaining([
        expect.objectContaining({ kind: 'refund_due', resolved: false }),
      ]),
    })
    expect((await view({ url })).html).toContain('Expired')
    expect((await s.tw.merchant.invoice(earnest)).paymentOptions).not.toEqual([])
    expect(await s.read(link)).toMatchObject({ held: 1, left: 1 })
  },
)

test('a buyer who pays the rest in time keeps the item, however late the chain is read', async () => {
  const s = await startSelling(chain)
  const link = await s.createLink({ maxPayments: 1 })
  const order = await submit(link)
  await pay(s, order, 0.5)
  await chain.pay(chain.usdc, (await s.tw.merchant.invoice(order)).depositAddress, usd(9.5))
  await s.tw.advance(3_600_000, chain)
  await s.tw.work()
  expect(await s.tw.merchant.invoice(order)).toMatchObject({
    status: 'partial',
    paymentOptions: [],
  })
  expect((await submit(link)).status).toBe(409)

  await chain.mine(3)
  await s.tw.sync()
  expect(await s.read(link)).toMatchObject({ sold: 1, held: 0 })
})

test.each([
  ['10.00', { held: 1 }],
  ['0.00', { sold: 1 }],
])(
  'one browser that repeats a form for %s takes one item, from any address',
  async (amount, taken) => {
    const s = await startSelling(chain)
    const link = await s.createLink({ amount, maxPayments: 5 })
    const cookie = (await view(link)).headers.get('set-cookie').split(';')[0]
    const answers = await Promise.all(
      ['192.0.2.1', '192.0.2.1', '192.0.2.2'].map((address) =>
        submit(link, {}, { ...from(address), cookie }),
      ),
    )
    expect(new Set(answers.map(({ id }) => id)).size).toBe(1)
    expect(await s.read(link)).toMatchObject({ ...taken, left: 4 })
  },
)

test.each([
  ['passes it just after the deadline keeps the item', true, 'paid', 'succeeded'],
  ['never passes it is not charged', false, 'cancelled', 'canceled'],
])(
  'a buyer who is paying the rest by card, at 3-D Secure, and %s',
  async (_, passes, status, card) => {
    const { tw, account, settle, startCard } = await startWithStripe({ chains: [chain.config()] })
    await tw.watch()
    const terms = { description: 'Mug', currency: 'USD', amount: '100.00', maxPayments: 1 }
    const order = await submit(await tw.merchant.ok('POST', '/v1/payment-links', terms))
    await pay({ tw }, order, 5)
    const intentId = await startCard(order)
    account.pay(intentId, 'pm_card_threeDSecure2Required')
    await settle()

    await tw.advance(16 * 60_000, chain)
    await chain.mine(4)
    if (passes) account.authenticate(intentId)
    await settle()
    await tw.sync()
    expect(await tw.merchant.invoice(order)).toMatchObject({
      status,
      cardPayment: { status: card },
    })
  },
)

test('a reorg that takes a part payment below a tenth gives the buyer the time to pay again', async () => {
  const s = await startSelling(chain)
  const link = await s.createLink({ maxPayments: 2 })
  const cookie = (await view(link)).headers.get('set-cookie').split(';')[0]
  const order = await submit(link, {}, { cookie })
  await pay(s, order, 0.5)
  await pay(s, order, 5)
  await s.pass(16)
  expect((await submit(link, {}, { cookie })).id).toBe(order.id)

  await chain.reorgFrom((await s.tw.merchant.invoice(order)).transfers[1].blockNumber)
  await s.pass(0)
  await s.pass(14)
  expect(await s.tw.merchant.invoice(order)).toMatchObject({ status: 'partial', amountDue: '9.50' })
  await s.pass(2)
  expect((await s.tw.merchant.invoice(order)).status).toBe('cancelled')
})
