import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { MINUTE_MS, startPaying } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()

const ethAt = (price) => ({ rates: { fixed: { 'ETH/USD': price } } })
const ethAsked = ({ paymentOptions }) => paymentOptions.find(({ asset }) => asset === 'ETH')?.amount

describe.each(DATABASES)('on %s', (database) => {
  const start = (options) => startPaying({ database, chains: [chain.config()], ...options })

  async function partlyPaidLongAgo() {
    const paying = await start()
    await chain.pay(chain.usdc, paying.address, usd(4))
    await paying.seen()
    await paying.tw.advance(60 * MINUTE_MS, chain)
    return paying
  }

  test('a quote is rounded up, holds for its 30 minutes, and leaves no overpayment', async () => {
    const { tw, invoice, address, seen, view } = await start(ethAt('3000'))
    expect(ethAsked(invoice)).toBe('0.00333334')
    await tw.restart(ethAt('1000'))
    await tw.advance(20 * MINUTE_MS)
    await view()
    await tw.advance(9 * MINUTE_MS, chain)
    await chain.pay(null, address, parseEther('0.00333334'))
    expect(await seen()).toMatchObject({
      status: 'confirming',
      amountOverpaid: '0.00',
      exceptions: [],
    })
  })

  test('coin that arrives after its quote has ended is valued at a fresh rate', async () => {
    const { tw, address, seen } = await partlyPaidLongAgo()
    await tw.restart(ethAt('1000'))
    await chain.pay(null, address, parseEther('0.003'))
    expect(await seen()).toMatchObject({ status: 'partial', amountReceived: '7.00' })
  })

  test('a partial invoice that outlives its quote gets a new one, which holds in turn', async () => {
    const { tw, address, seen } = await partlyPaidLongAgo()
    await tw.restart(ethAt('1000'))
    expect(ethAsked(await seen())).toBe('0.006')
    await tw.restart(ethAt('500'))
    await chain.pay(null, address, parseEther('0.006'))
    expect((await seen()).status).toBe('confirming')
  })

  test('coin that arrives while there is no rate waits for one, and then counts', async () => {
    const { tw, address, seen } = await partlyPaidLongAgo()
    await tw.restart({ rates: { fixed: {} } })
    await chain.pay(null, address, parseEther('0.003'))
    const waiting = await seen()
    expect(waiting).toMatchObject({
      status: 'partial',
      transfers: [{ counted: true }, { counted: false }],
    })
    expect(ethAsked(waiting)).toBeUndefined()

    await tw.restart(ethAt('2000'))
    await tw.advance(2 * MINUTE_MS)
    expect((await seen()).status).toBe('confirming')
  })

  test("a merchant's tolerance completes new invoices that fall a little short", async () => {
    const { tw, address, seen } = await start()
    await tw.merchant.ok('PATCH', '/v1/merchant', { underpaymentToleranceBps: 100 })
    const [within, beyond] = [await tw.merchant.createInvoice(), await tw.merchant.createInvoice()]
    await chain.pay(chain.usdc, address, usd(9.9))
    await chain.pay(chain.usdc, within.depositAddress, usd(9.9))
    await chain.pay(chain.usdc, beyond.depositAddress, usd(9.899999))
    await chain.mine(2)
    expect((await seen()).status).toBe('partial')
    expect(await tw.merchant.invoice(within)).toMatchObject({
      status: 'paid',
      amountDue: '0.00',
      forced: false,
    })
    expect((await tw.merchant.invoice(beyond)).status).toBe('partial')
  })
})

describe('a 30-day invoice for 1,000 USD, after the rate has halved', () => {
  async function start() {
    const invoice = { amount: '1000', expiresInSeconds: 30 * 24 * 3600 }
    const paying = await startPaying({ chains: [chain.config()], invoice })
    await paying.tw.restart(ethAt('1000'))
    return paying
  }

  test('is not paid at its first quote a day later, nor after a late first view', async () => {
    for (const minutes of [36, 24 * 60]) {
      const { tw, address, seen, view } = await start()
      await tw.advance(29 * MINUTE_MS)
      await view()
      await tw.advance((minutes - 29) * MINUTE_MS, chain)
      await chain.pay(null, address, parseEther('0.5'))
      const after = await seen()
      expect(after).toMatchObject({ status: 'partial', amountReceived: '500.00' })
      expect(ethAsked(after)).toBe('0.5')
    }
  })

  test.each([
    ['the old amount', '0.5'],
    ['the new amount', '1'],
  ])('is paid exactly by %s just after the renewal', async (_, amount) => {
    const { tw, address, seen } = await start()
    await tw.advance(31 * MINUTE_MS, chain)
    expect(ethAsked(await seen())).toBe('1')
    await chain.pay(null, address, parseEther(amount))
    expect(await seen()).toMatchObject({
      status: 'confirming',
      amountReceived: '1000.00',
      exceptions: [],
    })
  })

  test('gives a part payment just after the renewal the new quote', async () => {
    const { tw, address, seen } = await start()
    await tw.advance(31 * MINUTE_MS, chain)
    await chain.pay(null, address, parseEther('0.4'))
    expect((await seen()).amountReceived).toBe('400.00')
  })
})

test('a quote prices what is due, and the rest is credited at the market', async () => {
  const { tw, address, seen } = await startPaying({ chains: [chain.config()] })
  const { id: customerId } = await tw.merchant.ok('POST', '/v1/customers', {})
  await tw.restart(ethAt('1000'))
  await chain.pay(null, address, parseEther('5'))
  await chain.mine(2)
  const paid = await seen()
  expect(paid).toMatchObject({
    status: 'paid',
    amountReceived: '5005.00',
    amountOverpaid: '4995.00',
  })

  const path = `/v1/admin/exceptions/${paid.exceptions[0].id}/resolve`
  await tw.admin.ok('POST', path, { action: 'credit', customerId, reason: 'Too much' })
  const { balances } = await tw.merchant.ok('GET', `/v1/customers/${customerId}`)
  expect(balances[0].available).toBe('4995.00')
  expect(await seen()).toMatchObject({ status: 'paid', exceptions: [{ resolution: 'credited' }] })
})

test('a shortfall below the dust limit completes an invoice', async () => {
  const { invoice, address, seen } = await startPaying({
    chains: [chain.config()],
    ...ethAt('3137.77'),
  })
  expect(ethAsked(invoice)).toBe('0.00318698')
  await chain.pay(null, address, parseEther('0.003186'))
  await chain.mine(2)
  expect(await seen()).toMatchObject({ status: 'paid', amountDue: '0.00', exceptions: [] })
})
