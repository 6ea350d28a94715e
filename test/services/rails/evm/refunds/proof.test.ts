import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { HOUR_MS } from '../../../../../src/core/time.ts'
import { FACTORY_DEPLOYMENT } from '../../../../../src/gateways/evm/factory.ts'
import { TREASURY, usd, useChain } from '../../../../support/chain.ts'
import { sweep } from '../../../../support/contracts.ts'
import { startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { coin, keepForReplay } from '../../../../watcher/setup.ts'
import { alertsOf, COPIES } from '../../../back-office/restore/setup.ts'
import { CUSTOMER, said, signPayment, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

const why = { reason: 'Returned' }
const TOO_EARLY = /was mined before the money to return had arrived/

const hashOf = ({ transactionHash }) => ({ txHash: transactionHash })
const payCustomer = (amount) => chain.pay(chain.usdc, CUSTOMER, usd(amount))

async function expectRefused(s, refund, receipt, problem) {
  const answer = said(await s.act(refund, 'send', hashOf(receipt)))
  expect(answer).toMatch(/^422 /)
  expect(answer).toMatch(problem)
}

test.each([-HOUR_MS, 0, HOUR_MS])(
  'with the clock %i ms off, a payment counts from the block after its money, not from the refund',
  async (skewMs) => {
    const s = await startRefunding(chain, { paid: 0 })
    await s.tw.advance(skewMs)
    const beforeInvoice = await payCustomer(10)
    const { id, depositAddress } = await s.tw.merchant.createInvoice({ expiresInSeconds: 86_400 })
    const beforeMoney = await payCustomer(10)
    await chain.pay(chain.usdc, depositAddress, usd(10))
    const beforeRefund = await payCustomer(10)
    await s.toDepth()

    const body = { ...why, destination: CUSTOMER }
    const refund = await s.tw.admin.ok('POST', `/v1/admin/invoices/${id}/refunds`, body)
    await expectRefused(s, refund, beforeInvoice, TOO_EARLY)
    await expectRefused(s, refund, beforeMoney, TOO_EARLY)
    await s.send(refund, beforeRefund)
    await s.tick()
    expect((await s.read(refund)).status).toBe('completed')
  },
)

test('a payment returns only what had come by then, and an excess only once that has come', async () => {
  const s = await startRefunding(chain, { paid: 4 })
  const [three, five, two] = [await payCustomer(3), await payCustomer(5), await payCustomer(2)]
  await s.receive(chain.usdc, usd(8))
  const { id } = (await s.seen()).exceptions.find(({ kind }) => kind === 'overpaid')
  const body = { ...why, action: 'refund', destination: CUSTOMER }
  const { refunds } = await s.tw.admin.ok('POST', `/v1/admin/exceptions/${id}/resolve`, body)

  await expectRefused(s, refunds[0], two, TOO_EARLY)
  await expectRefused(s, await s.open({ amount: '5.00' }), five, TOO_EARLY)
  expect((await s.send(await s.open({ amount: '3.00' }), three)).status).toBe('sending')
})

test('an old hash that a lagging node took for unmined fails the refund, and holds nothing up', async () => {
  const old = await payCustomer(10)
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { on: { rpcUrls: [proxy.url] } })
  const refund = await s.open()
  proxy.fault('eth_getTransactionReceipt', null, { times: 1 })
  expect((await s.send(refund, old)).status).toBe('sending')
  await s.tick()
  expect(await s.read(refund)).toMatchObject({
    status: 'failed',
    error: expect.stringMatching(TOO_EARLY),
  })

  expect(said(await s.act(refund, 'cancel', why))).toBe('200 canceled')
  await s.toDepth()
  expect([(await s.seen()).refunds.length, await s.booked('refunded')]).toEqual([1, []])
})

test('the search after a restore passes over a payment from before the money came', async () => {
  const s = await startRefunding(chain, { paid: 4 })
  await payCustomer(10)
  await s.receive(chain.usdc, usd(6))
  await s.tw.restart({ database: await COPIES['a backup that is copied back'](s.tw) })
  await alertsOf(s.tw).dismiss()
  await s.send(await s.open())
  await s.toDepth()
  expect([(await s.seen()).status, await s.returned()]).toEqual(['refunded', usd(20)])
})

test('a payment still counts when a deep reorg puts its money after it', async () => {
  const s = await startRefunding(chain, { paid: 0 })
  const payment = await signPayment(chain, usd(10))
  await chain.mine(3)
  const money = await s.receive(chain.usdc, usd(10))
  const replayMoney = await keepForReplay(chain, money)
  const refund = await s.open()
  await s.send(refund, payment)
  await chain.reorgFrom(Number(money.blockNumber))
  await payment.mine()
  await replayMoney()
  await s.toDepth()
  expect((await s.read(refund)).status).toBe('completed')
})

test.each([
  ['a token', () => chain.usdc, usd(10)],
  ['coin', () => null, coin(10)],
])('a sweep of %s is no refund to the treasury', async (_, token, amount) => {
  const s = await startRefunding(chain, { paid: 0 })
  await s.receive(token(), amount)
  await chain.send(FACTORY_DEPLOYMENT)
  const salt = `0x${createHash('sha256').update(s.invoice.id).digest('hex')}`
  const swept = await sweep(chain, salt, token())
  await expectRefused(s, await s.open({ destination: TREASURY }), swept, /is a sweep/)
})

test('coin that the destination sends to itself is no refund', async () => {
  const s = await startRefunding(chain, { paid: 0 })
  await s.receive(null, coin(10))
  const { from } = await chain.pay(null, CUSTOMER, 1n)
  const circle = await chain.pay(null, from, coin(10))
  await expectRefused(s, await s.open({ destination: from }), circle, /from the destination itself/)
})

test('a transfer that a reorg takes from one refund, which is then failed, settles only one', async () => {
  const s = await startRefunding(chain)
  const [first, second] = [await s.open({ amount: '5.00' }), await s.open()]
  const payment = await payCustomer(5)
  const replay = await keepForReplay(chain, payment)
  await s.send(first, payment)
  await s.toDepth()
  await chain.reorgFrom(Number(payment.blockNumber))
  await s.tick()
  expect(said(await s.act(first, 'fail', why))).toBe('200 failed')

  await replay()
  await s.send(second, payment)
  await expectRefused(s, first, payment, /has already settled another refund/)
  await s.toDepth()
  expect((await s.seen()).refunds.map(({ status }) => status)).toEqual(['failed', 'completed'])
  expect(await s.booked('admin_wallet')).toEqual([-usd(5), usd(5), -usd(5)])
})
