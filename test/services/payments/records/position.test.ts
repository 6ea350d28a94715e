import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { DATABASES } from '../../../support/storage.ts'
import { startShop } from '../exceptions/setup.ts'
import { CUSTOMER, said } from '../refunds/setup.ts'

const chain = useChain()
const destination = CUSTOMER

describe.each(DATABASES)('on %s', (database) => {
  test("a top-up's refunds hold what they take of the balance, whichever of them is cancelled", async () => {
    const s = await startShop(chain, { database })
    const topUp = await s.customer.invoice({ purpose: 'top_up' })
    await s.pay(topUp, 200)
    const open = async () => (await s.refund(topUp, { amount: '100', destination })).body
    const [first, second] = [await open(), await open()]
    expect(await s.customer.balance()).toEqual([0, 100])

    await s.act(first, 'cancel')
    expect(await s.customer.balance()).toEqual([100, 0])
    await s.payOut(second)
    expect((await s.resolve(topUp, 'overpaid', 'refund')).status).toBe(409)
    expect([await s.standing(topUp), await s.returned()]).toEqual(['paid', usd(100)])

    await s.payOut(await open())
    expect([await s.standing(topUp), await s.customer.balance()]).toEqual(['refunded', [0, 0]])
    expect(await s.problems()).toEqual([])
  })

  test('a late payment that was credited, and that a reorg takes, opens an exception and an alert', async () => {
    const s = await startShop(chain, { database })
    const invoice = await s.expired()
    const block = await s.pay(invoice, 100)
    await s.resolve(invoice, 'late_payment', 'credit')
    await chain.reorgFrom(block)
    expect(await s.standing(invoice)).toBe('expired over_refunded')
    expect([await s.alerts(), await s.problems()]).toEqual([['high over_refunded'], []])
    expect(said(await s.resolve(invoice, 'over_refunded', 'credit'))).toMatch(
      /^409 This money is gone/,
    )

    // The same money, sent again, makes good what was credited and is not free a second time.
    await s.pay(invoice, 100)
    expect(await s.standing(invoice)).toBe('expired')
    expect((await s.tw.admin.ok('GET', '/v1/admin/alerts?status=firing')).data).toEqual([])
  })
})

describe.each(['card', 'crypto'])('paid twice, by %s first', (first) => {
  test('the excess cannot leave while the card is disputed, nor once that is lost', async () => {
    const s = await startShop(chain)
    const [won, lost] = [await s.paidTwice(first), await s.paidTwice(first)]
    for (const invoice of [won, lost]) {
      s.account.dispute(invoice.intentId)
      expect(await s.standing(invoice)).toBe('paid dispute')
      for (const action of ['credit', 'refund'])
        expect(said(await s.resolve(invoice, 'overpaid', action))).toMatch(/^409 .*disputed/)
    }
    s.account.closeDispute(lost.intentId, 'lost')
    await s.resolve(lost, 'dispute', 'keep')
    expect((await s.resolve(lost, 'overpaid', 'credit')).status).toBe(409)

    s.account.closeDispute(won.intentId, 'won')
    expect((await s.resolve(won, 'overpaid', 'credit')).status).toBe(200)
    expect([await s.customer.balance(), await s.problems()]).toEqual([[100, 0], []])
  })

  test("a refund of the card in Stripe's dashboard returns the excess, and the invoice stays paid", async () => {
    const s = await startShop(chain)
    const invoice = await s.paidTwice(first, { purpose: 'top_up' })
    s.account.refund(invoice.intentId, 4_000)
    expect(await s.standing(invoice)).toBe('paid overpaid')
    const left = (await s.seen(invoice)).exceptions.at(-1).remainingBaseUnits
    expect(left).toBe(first === 'card' ? '60000000' : '6000')

    s.account.refund(invoice.intentId)
    expect(await s.standing(invoice)).toBe('paid')
    expect([await s.customer.balance(), await s.problems()]).toEqual([[100, 0], []])
  })

  test('a dispute after the excess was credited opens an exception and an alert, until it is won', async () => {
    const s = await startShop(chain)
    const invoice = await s.paidTwice(first)
    await s.resolve(invoice, 'overpaid', 'credit')
    s.account.dispute(invoice.intentId)
    expect(await s.standing(invoice)).toBe('paid dispute over_refunded')
    expect([await s.alerts(), await s.problems()]).toEqual([['high over_refunded'], []])
    s.account.closeDispute(invoice.intentId, 'won')
    expect(await s.standing(invoice)).toBe('paid')
  })
})

test('an unsent refund of the excess is withdrawn when the card that paid the price is taken back', async () => {
  const s = await startShop(chain)
  for (const takeBack of [s.account.dispute, s.account.refund]) {
    const invoice = await s.paidTwice('card')
    await s.resolve(invoice, 'overpaid', 'refund')
    takeBack(invoice.intentId)
    const { status, refunds } = await s.seen(invoice)
    expect([status, refunds[0].status]).toEqual(['paid', 'canceled'])
  }
})

test('a card that is taken back while the rest is confirming does not pay the invoice', async () => {
  const s = await startShop(chain)
  for (const takeBack of [s.account.refund, s.account.dispute]) {
    const invoice = await s.customer.invoice()
    await chain.pay(chain.usdc, invoice.depositAddress, usd(1))
    await s.settle()
    takeBack(await s.payByCard(invoice))
    await s.settle()
    await s.confirm()
    expect(await s.seen(invoice)).toMatchObject({ status: 'partial', amountDue: '99.00' })
    expect(await s.page(invoice)).toMatch(/1.00[^.]* has arrived/)

    await s.pay(invoice, 99)
    expect(await s.seen(invoice)).toMatchObject({ status: 'paid', amountOverpaid: '0.00' })
  }
  expect(await s.problems()).toEqual([])
})

test('a refund that bounces and is cancelled is owed, whole or in part, until it is made or kept', async () => {
  const s = await startShop(chain)
  async function bounced(amount) {
    const invoice = await s.customer.invoice()
    await s.payByCard(invoice)
    const { body: refund } = await s.refund(invoice, { amount })
    await s.settle()
    s.account.failRefund(s.account.refunds().at(-1).id)
    await s.settle()
    await s.act(refund, 'cancel')
    return invoice
  }
  const [whole, part] = [await bounced('100'), await bounced('30')]
  expect([await s.standing(whole), await s.standing(part)]).toEqual([
    'refunded refund_due',
    'paid refund_due',
  ])
  expect(await s.problems()).toEqual([])
  expect(await s.page(whole)).toContain('Your refund has not gone through')

  await s.resolve(whole, 'refund_due', 'keep')
  await s.resolve(part, 'refund_due', 'credit')
  expect([await s.standing(whole), await s.standing(part)]).toEqual(['refunded', 'paid'])
  expect([await s.customer.balance(), await s.problems()]).toEqual([[30, 0], []])
})

test('a top-up whose refund bounced is on the balance again, and cannot be credited as well', async () => {
  const s = await startShop(chain)
  const { topUp, balance } = await s.addCustomer('100')
  await s.refund(topUp)
  await s.settle()
  s.account.failRefund(s.account.refunds().at(-1).id)
  expect(said(await s.resolve(topUp, 'refund_due', 'credit'))).toMatch(/^409 .*balance already/)
  await s.resolve(topUp, 'refund_due', 'keep')
  expect([await balance(), await s.problems()]).toEqual([[100, 0], []])
})

test('a top-up that is disputed has given out more than is left', async () => {
  const s = await startShop(chain)
  const { topUp, intentId } = await s.addCustomer('100')
  s.account.dispute(intentId)
  expect(await s.standing(topUp)).toBe('paid dispute over_refunded')
})

test('rounding a card payment up to the cent is no overpayment, whichever money is final first', async () => {
  const s = await startShop(chain)
  for (const blocks of [0, 3]) {
    const invoice = await s.tw.merchant.createInvoice({ currency: 'EUR' })
    // This leaves 5.0005 EUR, and the 0.0095 that rounding adds is more than dust.
    await chain.pay(chain.usdc, invoice.depositAddress, usd(5.49945))
    if (blocks) await chain.mine(blocks)
    await s.settle()
    await s.payByCard(invoice)
    await s.confirm()
    const { status, exceptions } = await s.seen(invoice)
    expect([status, exceptions.map(({ kind }) => kind)]).toEqual(['paid', ['underpaid']])
  }
})

test('a reorg that takes the price, after Stripe has refunded the excess, opens exceptions', async () => {
  const s = await startShop(chain)
  const invoice = await s.paidTwice('card')
  const [{ blockNumber }] = (await s.seen(invoice)).transfers
  s.account.refund(invoice.intentId)
  await s.settle()
  await chain.reorgFrom(blockNumber)
  expect(await s.standing(invoice)).toBe('paid reorg_after_paid over_refunded')
  expect(await s.problems()).toEqual([])
})

test("a refund in Stripe's dashboard that settles an inquiry is an ordinary refund", async () => {
  const s = await startShop(chain)
  const { topUp, intentId, balance } = await s.addCustomer('100')
  const sale = await s.customer.invoice()
  const saleIntentId = await s.payByCard(sale)
  for (const id of [intentId, saleIntentId]) s.account.dispute(id, { inquiry: true })
  await s.settle()
  s.account.refund(intentId)
  s.account.refund(saleIntentId, 3_000)
  expect([await s.standing(topUp), await s.standing(sale)]).toEqual([
    'refunded dispute',
    'paid dispute',
  ])
  expect([await balance(), await s.problems()]).toEqual([[0, 0], []])

  for (const id of [intentId, saleIntentId]) s.account.closeDispute(id, 'won')
  expect([await s.standing(topUp), await s.standing(sale)]).toEqual(['refunded', 'paid'])
})

test.each([
  ['halved', '1000', '0.1'],
  ['doubled', '4000', '0.025'],
])(
  'coin that was not due keeps its market worth when the card goes back, the rate having %s',
  async (_, rate, eth) => {
    const s = await startShop(chain)
    const invoice = await s.customer.invoice()
    const intentId = await s.payByCard(invoice)
    await s.tw.restart({
      rates: { fixed: { 'ETH/USD': rate } },
      server: { port: Number(new URL(s.tw.url).port) },
    })
    await chain.pay(null, invoice.depositAddress, parseEther(eth))
    await s.confirm()
    expect((await s.seen(invoice)).amountOverpaid).toBe('100.00')
    s.account.refund(intentId)
    expect([await s.standing(invoice), await s.problems()]).toEqual(['paid', []])
  },
)

test('of two tokens with one symbol, a refund picks by address', async () => {
  const s = await startShop(chain)
  const invoice = await s.customer.invoice()
  await s.pay(invoice, 50)
  const address = await chain.deployToken('USDC', 6)
  await s.tw.restart({
    chains: [chain.config({ assets: [{ symbol: 'USDC', address, decimals: 6, peg: 'USD' }] })],
  })
  await chain.pay(address, invoice.depositAddress, usd(50))
  await s.confirm()
  await s.resolve(invoice, 'unexpected_asset', 'accept')
  expect(said(await s.refund(invoice, { asset: 'USDC' }))).toContain(
    `${address.toLowerCase()} on local`,
  )
  expect((await s.refund(invoice, { asset: address })).body.tokenAddress.toLowerCase()).toBe(
    address.toLowerCase(),
  )
})

test('a refund that is pending at Stripe is judged by what has happened when it completes', async () => {
  const s = await startShop(chain)
  s.account.startRefundsPending()
  const [disputed, paidAgain] = [await s.customer.invoice(), await s.customer.invoice()]
  const intentId = await s.payByCard(disputed)
  await s.refund(disputed)
  s.account.refund(await s.payByCard(paidAgain))
  await s.settle()
  s.account.dispute(intentId, { amount: 10_000 })
  await s.pay(paidAgain, 100)
  for (const { id } of s.account.refunds()) s.account.settleRefund(id)
  expect([await s.standing(disputed), await s.standing(paidAgain)]).toEqual([
    'refunded dispute over_refunded',
    'paid',
  ])

  s.account.closeDispute(intentId, 'won')
  expect([await s.standing(disputed), await s.problems()]).toEqual(['refunded', []])
})

test('dust that is seen together with a payment takes none of its quote', async () => {
  const s = await startShop(chain)
  const invoice = await s.customer.invoice()
  await s.tw.restart({ rates: { fixed: { 'ETH/USD': '1000' } } })
  for (let count = 0; count < 4; count++)
    await chain.pay(chain.usdc, invoice.depositAddress, 9_000n)
  await chain.pay(null, invoice.depositAddress, 5n * 10n ** 16n)
  await s.confirm()
  expect(await s.seen(invoice)).toMatchObject({ status: 'paid', amountReceived: '100.00' })
})
