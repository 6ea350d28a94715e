import { expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { reason, startBalances } from './setup.ts'

const chain = useChain()

async function start() {
  const balances = await startBalances({ chains: [chain.config()] })
  const { tw, settle } = balances
  return {
    ...balances,
    async send(invoice, amount) {
      const { blockNumber } = await chain.pay(chain.usdc, invoice.depositAddress, usd(amount))
      await settle()
      return Number(blockNumber)
    },
    async confirm() {
      await chain.mine(3)
      await settle()
    },
    async resolve(invoice, fields) {
      const { id } = (await tw.merchant.invoice(invoice)).exceptions.at(-1)
      return tw.admin.post(`/v1/admin/exceptions/${id}/resolve`, { reason, ...fields })
    },
  }
}

test('crypto tops up a balance and pays 100, alone or with a hold, only once it is confirmed', async () => {
  const { settle, addCustomer, send, confirm, status, expectSoundLedger } = await start()
  const ann = await addCustomer()
  const topUp = await ann.invoice({ amount: '30', purpose: 'top_up' })
  await send(topUp, 30)
  expect(await ann.balance()).toEqual([0, 0])
  await confirm()
  expect(await ann.transactions(topUp)).toEqual(['credit 30 crypto completed'])

  const [external, split] = [await ann.invoice(), await ann.invoice({ useBalance: true })]
  expect(split.paymentOptions[0]).toMatchObject({ asset: 'USDC', amount: '70' })
  await chain.reorgFrom(await send(split, 70))
  await chain.mine()
  await settle()
  expect(await status(split)).toBe('pending')
  expect(await ann.balance()).toEqual([0, 30])

  await send(split, 70)
  await send(external, 100)
  expect(await ann.transactions(external)).toEqual(['credit 100 crypto pending'])
  await confirm()
  expect(await ann.transactions(external)).toEqual([
    'credit 100 crypto completed',
    'debit 100 balance completed',
  ])
  expect(await ann.transactions(split)).toEqual([
    'debit 30 balance completed',
    'credit 70 crypto failed',
    'credit 70 crypto completed',
    'debit 100 balance completed',
  ])
  expect(await ann.balance()).toEqual([0, 0])
  await expectSoundLedger()
})

test('a forced invoice moves only what was paid, and a forced top-up gets the rest when it is confirmed', async () => {
  const { addCustomer, send, confirm, resolve, expectSoundLedger } = await start()
  const ann = await addCustomer('30')
  const [sale, topUp] = [
    await ann.invoice({ useBalance: true }),
    await ann.invoice({ purpose: 'top_up' }),
  ]
  for (const invoice of [sale, topUp]) await send(invoice, 40)
  await confirm()
  for (const invoice of [sale, topUp]) await resolve(invoice, { action: 'keep' })
  expect(await ann.transactions(sale)).toEqual([
    'debit 30 balance completed',
    'credit 40 crypto completed',
    'debit 70 balance completed',
  ])

  await send(topUp, 60)
  expect(await ann.balance()).toEqual([40, 0])
  await confirm()
  expect(await ann.balance()).toEqual([100, 0])
  await expectSoundLedger()
})

test("an exception's money is credited once, when it is confirmed, to a customer of the same merchant", async () => {
  const { tw, addCustomer, send, confirm, resolve, refund, expectSoundLedger } = await start()
  const ann = await addCustomer()
  const [over, cancelled] = [await ann.invoice({ purpose: 'top_up' }), await ann.invoice()]
  await send(cancelled, 7)
  await tw.merchant.ok('POST', `/v1/invoices/${cancelled.id}/cancel`, { reason })
  await send(over, 125)
  const credit = async (invoice, fields?) =>
    (await resolve(invoice, { action: 'credit', ...fields })).status
  expect(await credit(over)).toBe(409)
  await confirm()
  expect(await ann.balance()).toEqual([100, 0])

  const stranger = await (await tw.addMerchant()).ok('POST', '/v1/customers', {})
  expect(await credit(over, { customerId: stranger.id })).toBe(422)
  expect((await Promise.all([credit(over), credit(over)])).sort()).toEqual([200, 409])
  expect(await credit(cancelled)).toBe(200)
  expect(await ann.balance()).toEqual([132, 0])
  expect((await refund(cancelled)).status).toBe(409)

  const { body } = await refund(over)
  expect(body.amountBaseUnits).toBe(`${usd(100)}`)
  expect(await ann.balance()).toEqual([32, 100])
  await tw.admin.ok('POST', `/v1/admin/refunds/${body.id}/cancel`, { reason })
  expect(await ann.balance()).toEqual([132, 0])
  await expectSoundLedger()
})

test('an excess that a reorg moves to another transfer is not credited twice', async () => {
  const { addCustomer, send, confirm, resolve, expectSoundLedger } = await start()
  const ann = await addCustomer()
  const invoice = await ann.invoice()
  await send(invoice, 100)
  const block = await send(invoice, 5)
  await confirm()
  await resolve(invoice, { action: 'credit' })
  expect(await ann.balance()).toEqual([5, 0])

  await chain.reorgFrom(block)
  await send(invoice, 8)
  await confirm()
  await resolve(invoice, { action: 'credit' })
  expect(await ann.balance()).toEqual([8, 0])
  await expectSoundLedger()
})

test('a top-up paid by both crypto and card is worth what was paid and not returned', async () => {
  const {
    simulator,
    account,
    settle,
    startCard,
    payByCard,
    addCustomer,
    send,
    confirm,
    refund,
    resolve,
    alerts,
    status,
    expectSoundLedger,
  } = await start()
  const ann = await addCustomer()
  async function payTwice() {
    const invoice = await ann.invoice({ purpose: 'top_up' })
    const intentId = await startCard(invoice)
    simulator.webhooks.hold()
    account.pay(intentId)
    await chain.pay(chain.usdc, invoice.depositAddress, usd(100))
    await confirm()
    await simulator.webhooks.release()
    await settle()
    return { invoice, intentId }
  }
  await refund((await payTwice()).invoice, { chain: 'card' })
  await settle()
  expect(await ann.balance()).toEqual([100, 0])

  const early = await ann.invoice({ purpose: 'top_up' })
  await send(early, 40)
  account.refund(await payByCard(early))
  await settle()
  await confirm()
  expect([await status(early), await ann.balance()]).toEqual(['partial', [100, 0]])
  await send(early, 60)
  await confirm()
  expect([await status(early), await ann.balance()]).toEqual(['paid', [200, 0]])
  await expectSoundLedger()

  const { invoice, intentId } = await payTwice()
  await resolve(invoice, { action: 'credit' })
  account.refund(intentId)
  await settle()
  expect(await alerts()).toEqual(['high refunded_twice', 'high over_refunded'])
})
