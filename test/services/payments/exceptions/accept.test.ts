import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { DATABASES } from '../../../support/storage.ts'
import { keepForReplay } from '../../../watcher/setup.ts'
import { CUSTOMER, said } from '../refunds/setup.ts'
import { startShop } from './setup.ts'

const chain = useChain()
const replacementOf = async (s, invoice) => s.seen({ id: (await s.seen(invoice)).replacedBy })
const typesOf = (events) => events.map(({ type }) => type.replace('invoice.', ''))

describe.each(DATABASES)('on %s', (database) => {
  test('an accepted late payment pays a new invoice with the same terms, and is refunded from it', async () => {
    const s = await startShop(chain, { database })
    const terms = { reference: 'order-7', metadata: { cart: 7 }, description: 'Tea' }
    const old = await s.expired(terms)
    await s.pay(old, 100)
    expect(await s.page(old)).toContain('do not pay again')
    expect(await s.page(old)).not.toContain('for a new invoice')

    const answers = await Promise.all([1, 2].map(() => s.resolve(old, 'late_payment', 'accept')))
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409])
    const sale = await replacementOf(s, old)
    expect(sale).toMatchObject({
      ...terms,
      status: 'paid',
      replaces: old.id,
      amountReceived: '100.00',
    })
    expect(await s.seen(old)).toMatchObject({
      status: 'expired',
      amountReceived: '0.00',
      exceptions: [{ resolution: 'accepted' }],
    })
    expect(typesOf(await s.events(sale))).toEqual(['created', 'pending', 'confirming', 'paid'])
    expect(await s.page(old)).toContain('Payment Successful')

    await s.payOut((await s.refund(sale, { destination: CUSTOMER })).body)
    expect([await s.standing(sale), await s.returned()]).toEqual(['refunded', usd(100)])
    expect([await s.standing(old), await s.problems()]).toEqual(['expired', []])
  })
})

test('late coin is worth what it was on arrival, and more late money goes to the same replacement', async () => {
  const s = await startShop(chain)
  const old = await s.customer.invoice()
  await s.tw.merchant.ok('POST', `/v1/invoices/${old.id}/cancel`, {})
  await s.tw.restart({ rates: { fixed: { 'ETH/USD': '1000' } } })
  await chain.pay(null, old.depositAddress, parseEther('0.05'))
  await s.confirm()
  await s.tw.restart({ rates: { fixed: { 'ETH/USD': '4000' } } })
  await s.resolve(old, 'late_payment', 'accept')
  expect(await replacementOf(s, old)).toMatchObject({ status: 'partial', amountDue: '50.00' })

  expect(await s.page(old)).toContain('Pay the remaining')

  await s.pay(old, 70)
  expect(await s.page(old)).toContain('do not pay again')
  expect(await s.page(old)).not.toContain('Pay the remaining')
  await s.resolve(old, 'late_payment', 'accept')
  const sale = await replacementOf(s, old)
  expect([await s.standing(sale), sale.amountOverpaid]).toEqual(['paid overpaid', '20.00'])
  await s.resolve(sale, 'overpaid', 'credit')
  expect(await s.customer.balance()).toEqual([20, 0])

  await s.pay(old, 100)
  expect(said(await s.resolve(old, 'late_payment', 'accept'))).toMatch(
    /^409 Its replacement.*is paid/,
  )
  expect(await s.problems()).toEqual([])
})

test('a replacement follows its money through confirmation and reorgs', async () => {
  const s = await startShop(chain)
  const old = await s.expired()
  const { blockNumber } = await chain.pay(chain.usdc, old.depositAddress, usd(100))
  await s.resolve(old, 'late_payment', 'accept')
  const sale = await replacementOf(s, old)
  expect(sale.status).toBe('confirming')
  await s.confirm()
  expect(await s.standing(sale)).toBe('paid')
  await chain.reorgFrom(Number(blockNumber))
  expect(await s.standing(sale)).toBe('paid reorg_after_paid')
  expect((await s.refund(sale)).status).toBe(409)
  expect(await s.problems()).toEqual([])
})

test('accepted money that a reorg takes, and that returns after the replacement expired, is late again', async () => {
  const s = await startShop(chain)
  const old = await s.expired()
  const payment = await chain.pay(chain.usdc, old.depositAddress, usd(100))
  const replay = await keepForReplay(chain, payment)
  await s.resolve(old, 'late_payment', 'accept')
  await chain.reorgFrom(Number(payment.blockNumber))
  await s.settle()
  await s.tw.advance(600_000, chain)
  await s.confirm()
  const first = await replacementOf(s, old)
  await replay()
  await s.confirm()
  expect([await s.standing(old), await s.standing(first)]).toEqual([
    'expired late_payment',
    'expired',
  ])

  await s.resolve(old, 'late_payment', 'accept')
  expect([(await replacementOf(s, first)).status, await s.problems()]).toEqual(['paid', []])
  expect(await s.page(old)).toContain('Payment Successful')
})

test('accepting withdraws unsent refunds, and is refused once some of the money has gone back', async () => {
  const s = await startShop(chain)
  const [kept, partly] = [await s.expired(), await s.expired()]
  for (const invoice of [kept, partly]) await s.pay(invoice, 100)
  await s.resolve(kept, 'late_payment', 'refund')
  const { body } = await s.resolve(kept, 'late_payment', 'accept')
  expect(body).toMatchObject({ resolution: 'accepted', refunds: [{ status: 'canceled' }] })

  await s.resolve(partly, 'late_payment', 'credit', { amount: '1' })
  expect(said(await s.resolve(partly, 'late_payment', 'accept'))).toMatch(/^409 Part of this money/)
  const overpaid = await s.paidTwice('card')
  expect(said(await s.resolve(overpaid, 'overpaid', 'accept'))).toMatch(/^409 Only a late payment/)
})

test('an unexpected asset that is accepted counts towards the invoice while that is open', async () => {
  const s = await startShop(chain)
  await s.tw.restart({ rates: { fixed: {} } })
  const invoice = await s.customer.invoice()
  await chain.pay(null, invoice.depositAddress, parseEther('0.05'))
  await s.confirm()
  expect(said(await s.resolve(invoice, 'unexpected_asset', 'accept'))).toMatch(
    /^409 .*no ETH.USD rate/,
  )

  await s.tw.restart({ rates: { fixed: { 'ETH/USD': '2000' } } })
  await s.resolve(invoice, 'unexpected_asset', 'accept')
  expect(await s.seen(invoice)).toMatchObject({
    status: 'paid',
    replacedBy: null,
    amountReceived: '100.00',
  })
  expect(await s.problems()).toEqual([])
})

test('a late charge goes over to the replacement, and is refunded to its card', async () => {
  const s = await startShop(chain)
  const old = await s.customer.invoice()
  const intentId = await s.startCard(old)
  s.simulator.webhooks.hold()
  s.account.pay(intentId)
  await s.tw.merchant.ok('POST', `/v1/invoices/${old.id}/cancel`, {})
  await s.resolve(old, 'late_payment', 'accept')
  await s.simulator.webhooks.release()
  const sale = await replacementOf(s, old)
  expect(sale).toMatchObject({ status: 'paid', cardPayment: { status: 'succeeded' } })
  await s.refund(sale)
  expect([await s.standing(sale), await s.standing(old)]).toEqual(['refunded', 'cancelled'])
  expect(await s.problems()).toEqual([])
})

describe('with acceptLatePaymentsForSeconds', () => {
  async function start() {
    const s = await startShop(chain)
    await s.tw.merchant.ok('PATCH', '/v1/merchant', { acceptLatePaymentsForSeconds: 3_600 })
    return s
  }

  test('late money is accepted once it is confirmed and covers the invoice', async () => {
    const s = await start()
    const old = await s.expired()
    await s.pay(old, 40)
    await chain.pay(chain.usdc, old.depositAddress, usd(60))
    expect((await s.seen(old)).replacedBy).toBeNull()
    await s.confirm()
    expect([await s.standing(old), (await replacementOf(s, old)).status]).toEqual([
      'expired',
      'paid',
    ])
  })

  test('money after that time, or for a cancelled invoice, waits for an admin', async () => {
    const s = await start()
    const [old, cancelled] = [await s.expired(), await s.customer.invoice()]
    await s.tw.merchant.ok('POST', `/v1/invoices/${cancelled.id}/cancel`, {})
    await s.pay(cancelled, 100)
    await s.tw.advance(3_600_000, chain)
    await s.pay(old, 100)
    expect(await s.standing(old)).toBe('expired late_payment')
    expect(await s.standing(cancelled)).toBe('cancelled late_payment')
  })

  test('money for a sale whose replacement was cancelled waits for an admin', async () => {
    const s = await start()
    const old = await s.expired()
    await s.pay(old, 40)
    const { body } = await s.resolve(old, 'late_payment', 'accept')
    await s.tw.merchant.ok('POST', `/v1/invoices/${body.replacedBy}/cancel`, {})
    await s.pay(old, 100)
    expect(await s.standing(old)).toBe('expired late_payment')
  })

  test('the balance pays its part again', async () => {
    const s = await start()
    await s.payByCard(await s.customer.invoice({ amount: '30', purpose: 'top_up' }))
    const old = await s.expired({ useBalance: true })
    await s.pay(old, 70)
    expect(await replacementOf(s, old)).toMatchObject({
      status: 'paid',
      amountFromBalance: '30.00',
    })
    expect([await s.customer.balance(), await s.problems()]).toEqual([[0, 0], []])
  })
})

test('an excess is flagged once when late payments are accepted newest first', async () => {
  const s = await startShop(chain)
  const old = await s.expired()
  for (const amount of [30, 80]) await s.pay(old, amount)
  for (const { id } of (await s.seen(old)).exceptions.toReversed())
    await s.tw.admin.ok('POST', `/v1/admin/exceptions/${id}/resolve`, {
      action: 'accept',
      reason: 'Late',
    })
  const sale = await replacementOf(s, old)
  expect(sale.exceptions.map(({ kind }) => kind)).toEqual(['underpaid', 'overpaid'])
  expect((await s.resolve(sale, 'overpaid', 'keep')).status).toBe(200)
  expect([await s.standing(sale), await s.problems()]).toEqual(['paid', []])
})
