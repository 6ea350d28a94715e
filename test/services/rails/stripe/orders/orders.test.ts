import { describe, expect, test } from 'vitest'
import { updateMatching } from '../../../../../src/db/queries/rows.ts'
import { verifyLedger } from '../../../../../src/services/back-office/ledger/verify.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { startOrders } from './setup.ts'

const HOUR_MS = 60 * 60_000
const DECLINED = 'pm_card_chargeDeclined'
const STARTED = ['order.created', 'order.awaiting_payment', 'order.authorized']

const PAYMENTS = ['idle', 'awaiting_payment', 'authorized', 'paid', 'failed', 'cancelled']
const MATRIX = {
  draft: ['yes', 'yes', 'no', 'no', 'yes', 'yes'],
  in_progress: ['no', 'no', 'yes', 'free', 'no', 'no'],
  completed: ['no', 'no', 'yes', 'yes', 'yes', 'no'],
  failed: ['no', 'no', 'yes', 'free', 'no', 'yes'],
}

describe.each(DATABASES)('on %s', (database) => {
  test('the database takes only the allowed ones of the 24 pairs', async () => {
    const { tw, draft } = await startOrders({ database })
    const [priced, free] = [await draft(), await draft('0')]
    const takes = ({ id }, status) =>
      tw.context.db
        .transaction((tx) => updateMatching(tx, 'orders', { id }, { status }))
        .catch((error) => {
          expect(`${error.cause ?? error}`).toMatch(/orders_(pair|free)/)
          return false
        })
    for (const [work, row] of Object.entries(MATRIX)) {
      for (const [column, verdict] of row.entries()) {
        const pair = `${work}/${PAYMENTS[column]}`
        expect([await takes(priced, pair), await takes(free, pair)], pair).toEqual([
          verdict === 'yes',
          verdict !== 'no',
        ])
      }
    }
  })

  test('concurrent payments share one page, and only work that succeeds is charged', async () => {
    const { tw, draft, paidWith } = await startOrders({ database })
    const good = await draft()
    const answers = await Promise.all([1, 2, 3, 4].map(() => good.ask('pay')))
    expect(good.sessions()).toHaveLength(1)
    expect(answers.map(({ body }) => body.paymentUrl)).toEqual(
      Array(4).fill(good.sessions()[0].url),
    )
    expect((await good.ask('complete')).status).toBe(409)
    good.enterCard()
    expect(await good.pair()).toBe('in_progress/authorized')
    expect((await good.ask('pay')).status).toBe(409)
    expect((await good.ask('complete')).body.paymentStatus).toBe('authorized')
    expect((await good.ask('fail')).status).toBe(409)
    expect(await good.pair()).toBe('completed/paid')
    expect(good.intent().amount_received).toBe(2500)
    expect(await good.events()).toEqual([...STARTED, 'order.completed', 'order.paid'])

    const bad = await paidWith()
    expect((await bad.ask('fail')).body.paymentStatus).toBe('authorized')
    expect((await bad.ask('complete')).status).toBe(409)
    expect(await bad.pair()).toBe('failed/cancelled')
    expect(bad.intent()).toMatchObject({ status: 'canceled', amount_received: 0 })
    expect(await bad.events()).toEqual([...STARTED, 'order.failed', 'order.released'])
    expect(await verifyLedger(tw.context)).toMatchObject({ postings: 1, problems: [] })
  })
})

test("a free order never reaches Stripe, and no order is another merchant's business", async () => {
  const { tw, account, draft } = await startOrders()
  const other = await tw.addMerchant()
  for (const [deed, pair] of [
    ['complete', 'completed/paid'],
    ['fail', 'failed/paid'],
  ]) {
    const order = await draft('0')
    const answers = [
      await other.get(order.path),
      await other.get(`${order.path}/history`),
      await other.call('PATCH', order.path, { amount: '1' }),
      await other.post(`${order.path}/pay`),
      await other.post(`${order.path}/${deed}`),
    ]
    expect(answers.map(({ status }) => status)).toEqual(Array(5).fill(404))
    await order.ask('pay')
    expect(await order.pair()).toBe('in_progress/paid')
    await order.ask(deed)
    expect(await order.pair()).toBe(pair)
  }
  expect(account.sessions()).toEqual([])
  expect((await other.ok('GET', '/v1/orders')).data).toEqual([])
})

test('after a decline the same page takes another card, until paying or editing ends it', async () => {
  const { simulator, draft, paidWith } = await startOrders()
  const same = await paidWith(DECLINED)
  expect(await same.read()).toMatchObject({
    paymentStatus: 'failed',
    error: 'Your card was declined.',
  })
  same.enterCard()
  expect(await same.pair()).toBe('in_progress/authorized')
  expect((await same.events()).slice(2)).toEqual(['order.payment_failed', 'order.authorized'])

  const again = await paidWith(DECLINED)
  await again.ask('pay')
  expect(await again.pair()).toBe('draft/awaiting_payment')
  expect(again.sessions().map(({ status }) => status)).toEqual(['expired', 'open'])

  const [edited, overtaken] = [await draft(), await paidWith(DECLINED)]
  simulator.webhooks.hold()
  expect((await edited.edit({ amount: '30' })).body.amount).toBe('30.00')
  await edited.ask('pay')
  expect((await edited.edit({ amount: '40' })).status).toBe(409)
  edited.enterCard(DECLINED)
  expect((await edited.edit({ amount: '40' })).status).toBe(200)
  await edited.ask('pay')
  expect(edited.sessions()).toMatchObject([
    { status: 'expired', amount_total: 3000 },
    { status: 'open', amount_total: 4000 },
  ])

  overtaken.enterCard()
  expect((await overtaken.edit({ amount: '40' })).status).toBe(409)
  expect(await overtaken.read()).toMatchObject({ paymentStatus: 'authorized', amount: '25.00' })
})

test('an order can be paid after Stripe was down, and after its page was abandoned', async () => {
  const { tw, simulator, draft } = await startOrders()
  const order = await draft()
  simulator.setFaults(() => 'error_after')
  expect(JSON.stringify((await order.ask('pay')).body)).toContain('stripe_unavailable')
  simulator.setFaults()
  expect(await order.pair()).toBe('draft/idle')

  await order.ask('pay')
  await tw.advance(25 * HOUR_MS)
  expect(await order.pair()).toBe('draft/cancelled')
  expect((await order.events()).at(-1)).toBe('order.payment_cancelled')
  await order.ask('pay')
  order.enterCard()
  expect(await order.pair()).toBe('in_progress/authorized')
})

test('a hold is warned of a day before it lapses, and nothing is charged after that', async () => {
  const { tw, settle, paidWith } = await startOrders()
  const [slow, late] = [await paidWith(), await paidWith()]
  await tw.advance(143 * HOUR_MS)
  await settle()
  expect(await slow.alerts()).toEqual([])
  await tw.advance(2 * HOUR_MS)
  await settle()
  expect(await slow.alerts()).toEqual(['medium hold_lapsing'])

  await late.ask('complete')
  await tw.advance(24 * HOUR_MS)
  expect([await slow.pair(), await late.pair()]).toEqual(['failed/cancelled', 'completed/failed'])
  expect(await late.alerts()).toEqual(['medium hold_lapsing', 'high capture_failed'])
  expect(await slow.events()).toEqual([...STARTED, 'order.hold_lapsed'])
  expect(await late.events()).toEqual([...STARTED, 'order.completed', 'order.capture_failed'])
  expect(await verifyLedger(tw.context)).toMatchObject({ postings: 0, problems: [] })
})

test('failed work that was captured in the dashboard is refunded in full, or raises an alert', async () => {
  const { account, settle, paidWith } = await startOrders()
  async function captureAndFail(refunded?) {
    const order = await paidWith()
    account.capture(order.intent().id)
    if (refunded) account.refund(order.intent().id, refunded)
    await order.ask('fail')
    return order
  }
  const part = await captureAndFail(500)
  expect(await part.pair()).toBe('failed/cancelled')
  expect(account.refunds().map(({ amount }) => amount)).toEqual([500, 2000])
  expect(await part.alerts()).toEqual([])
  account.failRefund(account.refunds().at(-1).id)
  await settle()
  expect(await part.alerts()).toEqual(['high refund_failed'])

  account.startRefundsPending()
  const slow = await captureAndFail()
  expect(await slow.pair()).toBe('failed/authorized')
  account.settleRefund(account.refunds().at(-1).id)
  expect(await slow.pair()).toBe('failed/cancelled')
  expect(account.refunds()).toHaveLength(3)
})
