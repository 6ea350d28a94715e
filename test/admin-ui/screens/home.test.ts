import { describe, expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../src/core/time.ts'
import { raiseAlert } from '../../../src/services/kernel/alerts.ts'
import { inTransaction } from '../../../src/services/kernel/context.ts'
import { startBalances } from '../../services/payments/balances/setup.ts'
import { startRefunding } from '../../services/payments/refunds/setup.ts'
import { startOrders } from '../../services/rails/stripe/orders/setup.ts'
import { usd, useChain } from '../../support/chain.ts'
import { ANY, httpError, startRpcProxy } from '../../support/rpc-proxy.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { joined, signedIn } from '../setup.ts'

const chain = useChain()

const homeOf = async (tw, key = tw.admin, query = '') =>
  (await (await signedIn(tw, key)).get(query)).text

describe.each(DATABASES)('on %s', (database) => {
  test("today's sales go by currency and the merchant's day, and a top-up counts when it is spent", async () => {
    const { tw, addCustomer, payByCard, refund, settle } = await startBalances({ database })
    // 20:00 UTC, which is 05:00 on the next day in Tokyo.
    await tw.advance(DAY_MS - (tw.now() % DAY_MS) + 20 * HOUR_MS)
    const customer = await addCustomer('50')
    await customer.invoice({ amount: '20', useBalance: true })
    const refunded = await tw.merchant.createInvoice({ amount: '5.25' })
    await payByCard(refunded)
    await refund(refunded)
    await settle()
    await payByCard(await tw.merchant.createInvoice({ amount: '1200', currency: 'EUR' }))
    await tw.merchant.createInvoice({ amount: '999' })
    const other = await tw.addMerchant()

    const sales = '25.25 USD 2 sales 1,200.00 EUR 1 sale'
    expect(await homeOf(tw)).toContain(`${sales} Since midnight, UTC time. Refunds and lost`)
    expect(await homeOf(tw, other)).toContain('No sales yet')
    await tw.advance(5 * HOUR_MS)
    expect(await homeOf(tw, tw.merchant)).toContain('No sales yet')
    await tw.merchant.ok('PATCH', '/v1/merchant', { timeZone: 'Asia/Tokyo' })
    expect(await homeOf(tw, tw.merchant)).toContain(`${sales} Since midnight, Asia/Tokyo`)
  })

  test('an order is a sale on the day on which it is captured', async () => {
    const { tw, paidWith } = await startOrders({ database })
    const order = await paidWith()
    expect(await homeOf(tw)).toContain('No sales yet')
    await tw.advance(DAY_MS - (tw.now() % DAY_MS) + HOUR_MS)
    await order.ask('complete')
    expect(await order.pair()).toBe('completed/paid')
    expect(await homeOf(tw)).toContain('25.00 USD 1 sale')
    expect(await homeOf(tw, await tw.addMerchant())).toContain('No sales yet')
    await tw.advance(DAY_MS)
    expect(await homeOf(tw)).toContain('No sales yet')
  })
})

test('the set-up list follows the shop, and nothing is called fine while money waits', async () => {
  const server = { port: 0, publicUrl: 'http://pay.example' }
  const { tw, receive, toDepth } = await startRefunding(chain, { paid: 0, server })
  const owner = await signedIn(tw, tw.admin)
  const home = async () => (await owner.get('')).text
  expect(await home()).toMatch(/2 of 6 done.*Open settings.*Create a link.*Nothing is waiting/)

  await tw.merchant.ok('PATCH', '/v1/merchant', { timeZone: 'Europe/Paris' })
  await receive(chain.usdc, usd(10))
  expect(await home()).toMatch(
    /10 USDC From 1 invoice.*about 0\.00\d+ ETH \(\d\.\d\d USD\).*The fee is \d+% of.*4 of 5 done/,
  )
  await owner.act('/funds', 'sweep', { subject: 'local' })
  expect(await home()).toMatch(/A payout of 10 USDC on \w+ is on its way/)
  expect(await home()).not.toContain('Nothing')
  for (let round = 0; round < 3; round++) await toDepth()
  expect(await home()).toContain('Nothing needs attention')
  expect(await home()).not.toContain('Set up')
})

test('a shop that has sold for a week is not asked to set up, but is told of money on any network', async () => {
  const { tw } = await startRefunding(chain, { operatorKey: '' })
  expect(await homeOf(tw)).toMatch(/server.publicUrl.*tillwatch operator create/)
  await tw.advance(7 * DAY_MS)
  expect(await homeOf(tw)).toContain('10 USDC')
  expect(await homeOf(tw)).not.toMatch(/Set up|Nothing/)
  await tw.restart({ chains: [] })
  expect(await homeOf(tw)).toContain('Money is waiting on “local”')
  expect(await homeOf(tw)).not.toContain('Nothing')
})

test('home asks the network once a minute, and loads whole when that is down or silent', async () => {
  const proxy = await startRpcProxy(chain)
  const { tw } = await startRefunding(chain, { on: { rpcUrls: [proxy.url] } })
  const owner = await signedIn(tw, tw.admin)
  async function load() {
    const before = proxy.calls.length
    const { text } = await owner.get('')
    return { text, calls: proxy.calls.length - before }
  }
  expect((await load()).calls).toBeLessThanOrEqual(8)
  expect(await load()).toEqual({ text: expect.stringContaining('ETH ('), calls: 0 })
  await tw.advance(MINUTE_MS)
  expect((await load()).calls).toBe(3)

  const unknown = expect.stringMatching(/1 sale.*10 USDC.*fee is not known.*Set up your shop/)
  await tw.advance(MINUTE_MS)
  const hold = proxy.hold(ANY)
  expect((await load()).text).toEqual(unknown)
  expect(await load()).toEqual({ text: unknown, calls: 0 })

  hold.end()
  await tw.restart()
  proxy.fault(ANY, httpError(401, 'No such key'))
  expect(await homeOf(tw)).toEqual(unknown)
})

test("the owner of an only merchant sees the server's alerts, and its staff do not", async () => {
  const tw = await startTillwatch()
  const message = 'Top the wallet up.'
  const alert = { kind: 'operator_wallet_low', merchantId: null, subjectId: 'local', message }
  await inTransaction(tw.context, (work) => raiseAlert(work, alert))
  const [owner, staff] = [await signedIn(tw, tw.admin), await joined(tw, 'staff')]
  for (const path of ['', '/alerts']) {
    expect((await owner.get(path)).text).toContain(message)
    expect((await staff.get(path)).text).not.toContain(message)
  }
})
