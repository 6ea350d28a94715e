import { describe, expect, test } from 'vitest'
import { updateRow } from '../../../../src/db/queries/rows.ts'
import { exportLedger } from '../../../../src/services/back-office/exports/ledger.ts'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { DATABASES } from '../../../support/storage.ts'
import { reason, startBalances } from './setup.ts'

test('100 is paid by card, from the balance, or by both, with the transactions of each', async () => {
  const { account, settle, startCard, addCustomer, expectSoundLedger } = await startBalances()
  const ann = await addCustomer('130')
  expect(await ann.transactions(ann.topUp)).toEqual(['credit 130 stripe completed'])

  const external = await ann.invoice()
  const whole = await ann.invoice({ useBalance: true })
  const split = await ann.invoice({ useBalance: true })
  expect(whole.status).toBe('paid')
  expect(await ann.transactions(whole)).toEqual(['debit 100 balance completed'])
  expect(split).toMatchObject({
    status: 'created',
    amountDue: '70.00',
    amountFromBalance: '30.00',
    exceptions: [],
  })

  const intents = [await startCard(external), await startCard(split)]
  expect(await ann.transactions(external)).toEqual(['credit 100 stripe pending'])
  expect(await ann.transactions(split)).toEqual([
    'debit 30 balance completed',
    'credit 70 stripe pending',
  ])
  expect(await ann.balance()).toEqual([0, 30])

  expect(intents.map((id) => account.pay(id).amount_received)).toEqual([10_000, 7_000])
  await settle()
  expect(await ann.transactions(external)).toEqual([
    'credit 100 stripe completed',
    'debit 100 balance completed',
  ])
  expect(await ann.transactions(split)).toEqual([
    'debit 30 balance completed',
    'credit 70 stripe completed',
    'debit 100 balance completed',
  ])
  expect(await ann.balance()).toEqual([0, 0])
  await expectSoundLedger()
})

describe.each(DATABASES)('on %s', (database) => {
  test('fifty concurrent payments never overdraw a balance', async () => {
    const { addCustomer, expectSoundLedger } = await startBalances({ database })
    const ann = await addCustomer('105')
    const invoices = await Promise.all(
      Array.from({ length: 50 }, () => ann.invoice({ amount: '10', useBalance: true })),
    )
    const taking = (amount) => invoices.filter((i) => i.amountFromBalance === amount).length
    expect(['10.00', '5.00', '0.00'].map(taking)).toEqual([10, 1, 39])
    expect(invoices.filter(({ status }) => status === 'paid')).toHaveLength(10)
    expect(await ann.balance()).toEqual([0, 5])
    await expectSoundLedger()
  })
})

test('a hold outlasts failed and cancelled card attempts, and goes back when the invoice ends', async () => {
  const { tw, account, settle, startCard, payByCard, addCustomer, refund, expectSoundLedger } =
    await startBalances()
  const ann = await addCustomer('30')
  const cancelled = await ann.invoice({ useBalance: true })
  await tw.client().get(`/pay/${cancelled.id}`)
  await payByCard(cancelled, 'pm_card_chargeDeclined')
  account.cancel(await startCard(cancelled))
  await settle()
  await startCard(cancelled)
  expect(await ann.balance()).toEqual([0, 30])

  await tw.merchant.ok('POST', `/v1/invoices/${cancelled.id}/cancel`, { reason })
  await settle()
  expect(await tw.merchant.path(cancelled)).toEqual(['created', 'pending', 'cancelled'])
  expect(await ann.transactions(cancelled)).toEqual([
    'debit 30 balance refunded',
    'credit 70 stripe failed',
    'credit 70 stripe canceled',
    'credit 70 stripe canceled',
  ])
  expect((await refund(cancelled)).status).toBe(409)

  const expired = await ann.invoice({ useBalance: true })
  await tw.advance(31 * 60_000)
  await settle()
  expect(await tw.merchant.path(expired)).toEqual(['created', 'expired'])
  expect(await ann.transactions(expired)).toEqual(['debit 30 balance refunded'])
  expect(await ann.balance()).toEqual([30, 0])
  await expectSoundLedger()
})

test('a top-up is refunded only as far as it is unspent, unless Stripe has done it already', async () => {
  const { account, settle, addCustomer, refund, alerts, expectSoundLedger } = await startBalances()
  const ann = await addCustomer('100')
  await refund(ann.topUp)
  expect(await ann.balance()).toEqual([0, 100])
  await settle()
  expect(await ann.balance()).toEqual([0, 0])
  expect(await ann.transactions(ann.topUp)).toEqual(['credit 100 stripe refunded'])

  const bob = await addCustomer('100')
  await bob.invoice({ amount: '70', useBalance: true })
  expect(JSON.stringify((await refund(bob.topUp)).body)).toContain('This top-up has been spent')
  await refund(bob.topUp, { amount: '10' })
  await settle()
  expect(await bob.balance()).toEqual([20, 0])
  expect(await alerts()).toEqual([])

  account.refund(bob.intentId)
  await settle()
  expect(await bob.balance()).toEqual([0, 0])
  expect(await bob.transactions(bob.topUp)).toEqual([
    'credit 100 stripe completed',
    'debit 10 stripe completed',
    'debit 20 stripe completed',
  ])
  expect(await alerts()).toEqual(['high over_refunded', 'high balance_short'])
  await expectSoundLedger()
})

test("a top-up's failed refund frees the money if it is cancelled, and not if the dashboard repeats it", async () => {
  const { tw, account, settle, addCustomer, refund, expectSoundLedger } = await startBalances()
  async function bounce(customer) {
    const { body } = await refund(customer.topUp)
    await settle()
    account.failRefund(account.refunds().at(-1).id)
    await settle()
    expect(await customer.balance()).toEqual([0, 100])
    return body.id
  }
  const [ann, bob] = [await addCustomer('100'), await addCustomer('100')]
  await tw.admin.ok('POST', `/v1/admin/refunds/${await bounce(ann)}/cancel`, { reason })
  expect(await ann.balance()).toEqual([100, 0])
  expect(await ann.transactions(ann.topUp)).toEqual([
    'credit 100 stripe refunded',
    'credit 100 stripe completed',
  ])

  await bounce(bob)
  account.refund(bob.intentId)
  await settle()
  expect(await bob.balance()).toEqual([0, 0])
  await expectSoundLedger()
})

test('a payment from the balance goes back to it once, whole or in parts', async () => {
  const { addCustomer, refund, status, expectSoundLedger } = await startBalances()
  const ann = await addCustomer('200')
  const [whole, parts] = [
    await ann.invoice({ useBalance: true }),
    await ann.invoice({ useBalance: true }),
  ]
  expect((await refund(whole)).body.status).toBe('completed')
  await refund(parts, { amount: '40' })
  await refund(parts)
  for (const invoice of [whole, parts]) {
    expect((await refund(invoice)).status).toBe(409)
    expect(await status(invoice)).toBe('refunded')
  }
  expect(await ann.transactions(whole)).toEqual(['debit 100 balance refunded'])
  expect(await ann.transactions(parts)).toEqual([
    'debit 100 balance completed',
    'credit 40 balance completed',
    'credit 60 balance completed',
  ])
  expect(await ann.balance()).toEqual([200, 0])
  await expectSoundLedger()
})

test("a merchant can neither see nor spend another's customer", async () => {
  const { tw, addCustomer } = await startBalances()
  const ann = await addCustomer('30')
  const other = await tw.addMerchant()
  const price = { amount: '10', currency: 'USD', customerId: ann.id }
  const answers = [
    await other.get(`/v1/customers/${ann.id}`),
    await other.get(`/v1/customers/${ann.id}/transactions`),
    await other.call('PATCH', `/v1/customers/${ann.id}`, { reference: 'mine' }),
    await other.post('/v1/invoices', { ...price, useBalance: true }),
    await other.post('/v1/orders', price),
  ]
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 422, 422])
  expect((await other.ok('GET', '/v1/customers')).data).toEqual([])
  expect(await ann.balance()).toEqual([30, 0])

  const create = async (as) => (await as.post('/v1/customers', { reference: 'u1' })).status
  expect([await create(tw.merchant), await create(other), await create(other)]).toEqual([
    201, 201, 409,
  ])
})

test('the export shows currency at face value, and verification finds an altered balance', async () => {
  const { tw, addCustomer } = await startBalances()
  const ann = await addCustomer('30.50')
  const lines = []
  for await (const line of exportLedger(tw.context.db, {})) lines.push(line)
  const money = {
    chain: '',
    asset: 'USD',
    amount: '30.50',
    fiat_value: '30.50',
    fiat_currency: 'USD',
    fiat_basis: 'face value',
  }
  expect(lines).toMatchObject([
    { ...money, kind: 'card_receipt', debit: 'stripe', invoice: ann.topUp.id },
    {
      ...money,
      kind: 'balance_credit',
      credit: 'customer_available',
      transaction: expect.stringMatching(/^txn_/),
    },
  ])

  const balances = { USD: { available: '9999', held: '0' } }
  await tw.context.db.transaction((tx) => updateRow(tx, 'customers', ann.id, { balances }))
  expect((await verifyLedger(tw.context)).problems).toEqual([
    `${ann.id}: available USD is 3050 in the ledger, and 9999 on the customer`,
  ])
})
