import { describe, expect, test } from 'vitest'
import { DAY_MS, HOUR_MS } from '../../../../../src/core/time.ts'
import { updateRow } from '../../../../../src/db/queries/rows.ts'
import { verifyLedger } from '../../../../../src/services/back-office/ledger/verify.ts'
import { inTransaction } from '../../../../../src/services/kernel/context.ts'
import { holdForWallet } from '../../../../../src/services/payments/refunds/wallet-hold.ts'
import { haltRefunds } from '../../../../../src/services/payments/settlement/payout-gate.ts'
import { usd, useChain } from '../../../../support/chain.ts'
import { STRANGER } from '../../../../support/contracts.ts'
import { openExceptions } from '../../../../support/paying.ts'
import { ANY, httpError, startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { alertsOf } from '../../../back-office/restore/setup.ts'
import { CUSTOMER, said, signPayment, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

const why = { reason: 'Dropped' }
const PAID = /^409 Transaction 0x\w+ has paid this refund/
const ALERT = 'high abandoned_refund_paid'

const hashOf = ({ transactionHash }) => ({ txHash: transactionHash })
const statuses = async (s) => (await s.seen()).refunds.map(({ status }) => status)

/** Gives a refund a hash that is not mined, and fails it. */
async function giveUp(s, refund) {
  const slow = await signPayment(chain, BigInt(refund.amountBaseUnits))
  await s.send(refund, slow)
  expect(said(await s.act(refund, 'fail', why))).toBe('200 failed')
  return slow
}

async function watchJobs({ tw }) {
  const { sql, tables } = tw.context.db
  const jobs = await sql.select().from(tables.outbox)
  return jobs.filter(({ type }) => type === 'refund.watch-abandoned')
}

/** An invoice that is overpaid by 100, whose excess has a refund that was given up on. */
async function startOverpaid(settings) {
  const s = await startRefunding(chain, { paid: 110, ...settings })
  const { id: customerId } = await s.tw.merchant.ok('POST', '/v1/customers', {})
  const [{ id }] = (await s.seen()).exceptions
  const resolve = (action, fields) =>
    s.tw.admin.post(`/v1/admin/exceptions/${id}/resolve`, { ...why, action, ...fields })
  const [refund] = (await resolve('refund', { destination: CUSTOMER })).body.refunds
  const slow = await giveUp(s, refund)
  return { ...s, refund, slow, resolve, credit: () => resolve('credit', { customerId }) }
}

describe.each(DATABASES)('on %s', (database) => {
  test('once an abandoned hash has paid, nothing moves the money until it is sent with that hash', async () => {
    const s = await startOverpaid({ database })
    const other = await s.open({ amount: '1.00' })
    await s.slow.mine()
    const answers = [
      await s.credit(),
      await s.resolve('keep'),
      await s.resolve('refund'),
      await s.ask(),
      await s.act(other, 'send', {}),
      await s.act(other, 'cancel', why),
      await s.act(s.refund, 'send', hashOf(await signPayment(chain, usd(100)))),
    ]
    expect(answers.map(said)).toEqual(answers.map(() => expect.stringMatching(PAID)))
    const holder = { admin: { role: 'admin', id: s.tw.admin.id }, key: 'k', version: other.version }
    await expect(holdForWallet(s.tw.context, other.id, holder)).rejects.toThrow('has paid')

    await s.toDepth()
    expect(await statuses(s)).toEqual(['failed', 'awaiting_send'])
    expect(await alertsOf(s.tw).firing()).toEqual([ALERT])
    expect(await watchJobs(s)).toHaveLength(1)
    await s.send(s.refund, s.slow)
    await s.toDepth()
    expect(await statuses(s)).toEqual(['completed', 'awaiting_send'])
    expect([await alertsOf(s.tw).firing(), await watchJobs(s)]).toEqual([[], []])
    expect(said(await s.act(other, 'cancel', why))).toBe('200 canceled')
  })

  test('a hash that pays after its money was credited is recorded, once', async () => {
    const s = await startOverpaid({ database })
    expect((await s.credit()).status).toBe(200)
    await s.slow.mine()
    expect(said(await s.ask())).toMatch(PAID)
    await s.toDepth()
    await s.toDepth()
    expect((await s.seen()).refunds).toMatchObject([
      { status: 'canceled' },
      { status: 'completed', method: 'balance' },
      { status: 'completed', assetAmount: '100', ...hashOf(s.slow) },
    ])
    expect(await s.booked('admin_wallet')).toEqual([-usd(100)])
    expect(openExceptions(await s.seen())).toEqual(['over_refunded'])
    expect(await alertsOf(s.tw).firing()).toContain(ALERT)
  })
})

test('a hash is kept with the address it was for, through a redirect and a second hash', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open({ amount: '4.00' })
  const first = await giveUp(s, refund)
  const second = await giveUp(s, refund)
  await s.act(refund, 'destination', { ...why, destination: STRANGER })
  await first.mine()
  expect(said(await s.act(refund, 'send', {}))).toContain(first.transactionHash)
  await s.toDepth()
  await s.send(refund)
  await second.mine()
  await s.toDepth()
  await s.toDepth()

  const { refunds } = await s.seen()
  expect(refunds.map(({ status, destination }) => [status, destination.toLowerCase()])).toEqual([
    ['completed', STRANGER.toLowerCase()],
    ['completed', CUSTOMER],
    ['completed', CUSTOMER],
  ])
  expect(await s.booked('admin_wallet')).toEqual([-usd(4), -usd(4)])
})

test('when the first of two hashes is mined it completes the refund, and the second is watched', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open({ amount: '4.00' })
  const first = await giveUp(s, refund)
  const second = await signPayment(chain, usd(4))
  await s.send(refund, second)
  await first.mine()
  await s.toDepth()
  expect((await s.seen()).refunds).toMatchObject([{ status: 'completed', ...hashOf(first) }])
  expect(await alertsOf(s.tw).firing()).toEqual([])

  await second.mine()
  await s.toDepth()
  expect(await s.booked('admin_wallet')).toEqual([-usd(4), -usd(4)])
})

test('a hash that pays before the operator wallet has signed keeps it from signing', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open({ amount: '4.00' })
  const slow = await giveUp(s, refund)
  await s.send(refund)
  await inTransaction(s.tw.context, (work) =>
    haltRefunds(work, { kind: 'database_restored', subjectId: 'database', message: 'Restored' }),
  )
  await s.tick()
  await slow.mine()
  await s.toDepth()
  await alertsOf(s.tw).dismiss()
  await s.toDepth()
  expect([await statuses(s), await s.returned()]).toEqual([['completed'], usd(4)])
  expect(await s.booked('admin_wallet')).toEqual([-usd(4)])
})

test('two failed refunds that have both been paid can each be sent with its hash', async () => {
  const s = await startRefunding(chain)
  const refunds = [await s.open({ amount: '4.00' }), await s.open()]
  const payments = [await giveUp(s, refunds[0]), await giveUp(s, refunds[1])]
  for (const payment of payments) await payment.mine()
  for (const [index, refund] of refunds.entries()) await s.send(refund, payments[index])
  await s.toDepth()
  expect((await s.seen()).status).toBe('refunded')
})

test("a cancelled refund's hash can be given to the refund that replaced it, and counts once", async () => {
  const s = await startRefunding(chain)
  const cancelled = await s.open()
  const slow = await giveUp(s, cancelled)
  await s.act(cancelled, 'cancel', why)
  const refund = await s.open()
  await slow.mine()
  await s.send(refund, slow)
  await s.toDepth()
  expect([await statuses(s), await watchJobs(s)]).toEqual([['canceled', 'completed'], []])
})

test('a refund that the system cancels, because a reorg took its money, is not forgotten', async () => {
  const s = await startRefunding(chain, { paid: 0 })
  const slow = await signPayment(chain, usd(10))
  const payment = await s.receive(chain.usdc, usd(10))
  const refund = await s.open()
  await s.send(refund, slow)
  await s.act(refund, 'fail', why)
  await chain.reorgFrom(Number(payment.blockNumber))
  await s.toDepth()
  expect(await statuses(s)).toEqual(['canceled'])

  await slow.mine()
  await s.toDepth()
  expect(await statuses(s)).toEqual(['canceled', 'completed'])
  expect(await s.booked('admin_wallet')).toEqual([-usd(10)])
})

test('a hash that pays after its late money was accepted refunds the invoice that this paid', async () => {
  const s = await startRefunding(chain, { paid: 0 })
  await s.cancelInvoice()
  await s.receive(chain.usdc, usd(10))
  const [{ id }] = (await s.seen()).exceptions
  const resolve = (body) =>
    s.tw.admin.ok('POST', `/v1/admin/exceptions/${id}/resolve`, { ...why, ...body })
  const [refund] = (await resolve({ action: 'refund', destination: CUSTOMER })).refunds
  const slow = await giveUp(s, refund)
  const { replacedBy } = await resolve({ action: 'accept' })

  await slow.mine()
  expect(said(await s.tw.admin.post(`/v1/admin/invoices/${replacedBy}/refunds`, why))).toMatch(PAID)
  await s.toDepth()
  expect(await s.tw.merchant.invoice({ id: replacedBy })).toMatchObject({
    status: 'refunded',
    refunds: [{ status: 'completed', ...hashOf(slow) }],
  })
  expect((await verifyLedger(s.tw.context, { againstChain: true })).problems).toEqual([])
})

test('nothing is freed while the chain cannot say what became of a hash', async () => {
  const proxy = await startRpcProxy(chain)
  const s = await startOverpaid({ on: { rpcUrls: [proxy.url] } })
  const outage = proxy.fault(ANY, httpError(400, 'Down'))
  expect([(await s.credit()).status, (await s.resolve('keep')).status]).toEqual([503, 503])
  outage.end()

  await s.tw.restart({ chains: [] })
  expect(said(await s.credit())).toMatch(/^503 .*local is not configured/)
  expect(said(await s.act(s.refund, 'cancel', why))).toBe('200 canceled')
  expect((await s.credit()).status).toBe(503)
  await s.tw.advance(30 * DAY_MS)
  expect((await s.credit()).status).toBe(200)
})

test('a hash is watched less and less often for 30 days, and a request still finds it later', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open()
  const slow = await giveUp(s, refund)
  async function minutesToNextLookAfter(ms) {
    await s.tw.advance(ms)
    await s.tw.work()
    return (await watchJobs(s)).map(({ runAt }) => Math.round((runAt - s.tw.now()) / 60_000))
  }
  expect(await minutesToNextLookAfter(HOUR_MS)).toEqual([6])
  expect(await minutesToNextLookAfter(29 * DAY_MS)).toEqual([60])
  expect(await minutesToNextLookAfter(DAY_MS)).toEqual([])

  await s.act(refund, 'cancel', why)
  await slow.mine()
  expect(said(await s.ask())).toMatch(PAID)
  await s.toDepth()
  expect(await statuses(s)).toEqual(['canceled', 'completed'])
})

test('a refund takes no new hash after 20 were given up on, but takes one of those', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open()
  const nth = (n) => ({ txHash: `0x${`${n}`.padStart(64, 'a')}` })
  for (let n = 0; n < 20; n++) {
    await s.act(refund, 'send', nth(n))
    await s.act(refund, 'fail', why)
  }
  expect(said(await s.act(refund, 'send', nth(20)))).toMatch(/^409 20 transactions/)
  expect(said(await s.act(refund, 'send', nth(0)))).toBe('200 sending')
})

test('the last hash of a refund from before hashes were listed is watched from the next start', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open()
  const slow = await signPayment(chain, usd(10))
  await s.act(refund, 'cancel', why)
  await s.tw.context.db.transaction((tx) => updateRow(tx, 'refunds', refund.id, hashOf(slow)))
  await s.tw.restart()
  await s.tw.restart()
  expect(await watchJobs(s)).toHaveLength(1)

  await slow.mine()
  await s.toDepth()
  expect([await statuses(s), (await s.seen()).status]).toEqual([
    ['canceled', 'completed'],
    'refunded',
  ])
})
