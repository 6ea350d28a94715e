import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { statementLines } from '../../../src/services/back-office/exports/statement/read.ts'
import { addUp } from '../../../src/services/back-office/exports/statement/totals.ts'
import { startSubscriptions } from '../../services/rails/stripe/subscriptions/setup.ts'
import { usd, useChain } from '../../support/chain.ts'
import { browseAs } from '../../support/dashboard-forms.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { BUYER, startTrading } from './trading.ts'

const chain = useChain()

const rowsOf = (totals) => totals.map((row) => Object.values(row).filter(Boolean).join(' '))

describe.each(DATABASES)('on %s', (database) => {
  test("each sale and refund is in its own month in the shop's zone, and a closed month stays as it was", async () => {
    const world = await startTrading(chain, database)
    const { tw, account, settle, pay, payByCard, goTo, refund, sendRefund, resolve, csv } = world
    const sell = (amount, fields) => tw.merchant.createInvoice({ amount, ...fields })

    // In Berlin, March has begun.
    await goTo('2041-02-28T23:10Z')
    const late = await sell('7.00', { expiresInSeconds: 60 })
    const overpaid = await sell('10.00', { description: '=HYPERLINK("x")' })
    await pay(overpaid, usd(12))
    await resolve(overpaid, 'overpaid', { action: 'refund', destination: BUYER })
    await sendRefund((await tw.merchant.invoice(overpaid)).refunds[0])
    await pay(await sell('100.00', { currency: 'EUR' }), parseEther('0.055'), null)
    await pay(await sell('0.01', { currency: 'ETH' }), parseEther('0.01'), null)
    await sell('0.00')
    const short = await sell('20.00')
    await pay(short, usd(15))
    await tw.admin.ok('POST', `/v1/admin/invoices/${short.id}/force-complete`, { reason: 'Fine' })
    await pay(await sell('50.00'), usd(1))

    const { id: customerId } = await tw.merchant.ok('POST', '/v1/customers', {})
    await payByCard(await sell('30.00', { customerId, purpose: 'top_up' }))
    const mixed = await sell('45.00', { customerId, useBalance: true })
    const mixedIntent = await payByCard(mixed)
    const byCard = await sell('8.00')
    await payByCard(byCard)
    await refund(byCard, { amount: '3.00' })
    const order = await tw.merchant.ok('POST', '/v1/orders', { amount: '12.00', currency: 'USD' })
    await tw.merchant.ok('POST', `/v1/orders/${order.id}/pay`)
    account.pay(account.sessions().at(-1).id)
    await settle()
    await tw.merchant.ok('POST', `/v1/orders/${order.id}/complete`, {})
    await settle()
    await goTo('2041-03-01T01:00Z')
    await chain.mine()
    await tw.sync()
    await pay(late, usd(7))
    await resolve(late, 'late_payment', { action: 'accept' })
    const returned = await refund(overpaid, { amount: '4.00', destination: BUYER })

    const march = await csv('/statement?month=2041-03&csv=lines')
    // 10 of the 12 USDC, nothing, 15 of 20, 30 from a balance and 15 by card, 8, an order of 12, and 7.
    expect(rowsOf(await csv('/statement?month=2041-03&csv=totals'))).toEqual([
      'currency ETH 1 0.01 0.00 0.01',
      'currency EUR 1 100.00 0.00 100.00',
      'currency USD 7 97.00 3.00 94.00',
      'method ETH crypto 1 0.01 0.00 0.01',
      'method EUR crypto 1 100.00 0.00 100.00',
      'method USD balance 1 30.00 0.00 30.00',
      'method USD card 3 35.00 3.00 32.00',
      'method USD crypto 3 32.00 0.00 32.00',
      'method USD none 1 0.00 0.00 0.00',
      'asset ETH local 2 0.065 0 0.065',
      'asset USDC local 3 32 0 32',
    ])
    expect(march[0]).toMatchObject({ date: '2041-03-01', description: `'=HYPERLINK("x")` })
    expect(march.map(({ time }) => time)).toEqual(march.map(({ time }) => time).sort())

    // In Berlin it is summer time, and April.
    await goTo('2041-03-31T22:10Z')
    await sendRefund(returned)
    await pay(short, usd(6))
    account.failRefund(account.refunds()[0].id)
    account.dispute(mixedIntent)
    account.refund(account.intents().at(-1).id, 200)
    await settle()

    expect(await csv('/statement?month=2041-03&csv=lines')).toEqual(march)
    const april = await csv('/statement?month=2041-04&csv=lines')
    expect(april.map(({ kind, amount, method }) => `${kind} ${amount} ${method}`).sort()).toEqual([
      'later_payment 5.00 crypto',
      'refund -2.00 card',
      'refund -4.00 crypto',
      'refund_undone 3.00 card',
    ])
    const owner = await browseAs(tw, tw.merchant)
    expect((await owner.get('/statement')).text).toMatch(
      /April 2041.*Berlin.*Sales in USD 5.00 USD Number of sales 0 Refunds 3.00 USD Net 2.00 USD/,
    )
    expect((await owner.get('/statement?month=2041-02')).text).toContain('No sales or refunds')
    const stranger = await tw.addMerchant()
    expect(await csv('/statement?month=2041-03&csv=lines', stranger)).toEqual([])
    for (const query of ['month=2041-13', 'month=March', 'csv=pdf'])
      expect((await owner.get(`/statement?${query}`)).status).toBe(422)
  })

  test('sales that were paid at one moment are each counted once, across pages', async () => {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    const { db } = tw.context
    await tw.merchant.createInvoice({ amount: '0.00' })
    const [sale] = await db.sql.select().from(db.tables.invoices)
    const copies = Array.from({ length: 450 }, (_, n) => ({
      ...sale,
      id: `inv_${n}`,
      address: `${n}`,
    }))
    await db.transaction((tx) => tx.sql.insert(tx.tables.invoices).values(copies))

    const period = { merchantId: tw.merchant.id, fromMs: sale.paidAt, beforeMs: sale.paidAt + 1 }
    expect((await addUp(statementLines(db, period))).byCurrency).toMatchObject([{ count: 451 }])
  })
})

test("a subscription's payment is a sale by card, and its refund is taken off", async () => {
  const world = await startSubscriptions()
  const { tw, account } = world
  await world.fromDashboard()
  await world.settle()
  account.refund(account.intents()[0].id, 250)
  await world.settle()

  const period = { merchantId: tw.merchant.id, fromMs: 0, beforeMs: tw.now() + 1 }
  expect((await addUp(statementLines(tw.context.db, period))).byMethod).toEqual([
    { unit: 'USD', method: 'card', count: 1, sales: '10.00', refunds: '2.50', net: '7.50' },
  ])
})

test('a sale that a reorg undoes keeps its line but is no longer shown as paid, and Home agrees with the statement', async () => {
  const { tw, pay, csv } = await startTrading(chain, 'sqlite')
  const short = await tw.merchant.createInvoice({ amount: '100.00' })
  await pay(short, usd(40))
  await tw.admin.ok('POST', `/v1/admin/invoices/${short.id}/force-complete`, { reason: 'Fine' })
  const lost = await tw.merchant.createInvoice({ amount: '3.00' })
  await pay(lost, usd(3))
  const before = await csv('/statement?csv=lines')
  await chain.reorgFrom((await tw.merchant.invoice(lost)).transfers[0].blockNumber)
  await chain.mine(2)
  await tw.sync()

  expect(before.map(({ amount }) => amount)).toEqual(['40.00', '3.00'])
  expect(await csv('/statement?csv=lines')).toEqual(before)
  const { get } = await browseAs(tw, tw.merchant)
  expect((await get('')).text).toContain('43.00 USD 2 sales')
  for (const path of ['/invoices', `/invoices/${lost.id}`])
    expect((await get(path)).text, path).toContain('3.00 USD Payment lost')
})

test('money that is sent again after a reorg makes the loss good before it counts as more', async () => {
  const { tw, pay, csv } = await startTrading(chain, 'sqlite')
  const invoice = await tw.merchant.createInvoice({ amount: '100.00' })
  await pay(invoice, usd(60))
  await tw.admin.ok('POST', `/v1/admin/invoices/${invoice.id}/force-complete`, { reason: 'Fine' })
  await chain.reorgFrom((await tw.merchant.invoice(invoice)).transfers[0].blockNumber)
  await chain.mine(2)
  await tw.sync()
  const amounts = async () =>
    (await csv('/statement?csv=lines')).map((line) => `${line.amount} ${line.asset_amount}`)

  await pay(invoice, usd(50))
  expect(await amounts()).toEqual(['60.00 60'])
  await pay(invoice, usd(25))
  expect(await amounts()).toEqual(['60.00 60', '15.00 15'])
  await pay(invoice, usd(25))
  expect(await amounts()).toEqual(['60.00 60', '15.00 15', '25.00 25'])
  const { get } = await browseAs(tw, tw.merchant)
  for (const path of ['/invoices', `/invoices/${invoice.id}`, `/pos/${invoice.id}`])
    expect((await get(path)).text, path).not.toContain('Payment lost')
})
