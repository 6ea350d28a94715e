import { expect, test } from 'vitest'
import { openExceptions } from '../../../../support/paying.ts'
import { inTurn } from '../../../../support/stripe.ts'
import { startCards } from './setup.ts'

const reason = 'Asked for'
const summary = ({ status, amountRefunded, cardPayment }) =>
  `${status} ${amountRefunded} ${cardPayment.status}`

test('a card is refunded in parts, from here or the dashboard, each once whatever Stripe answers', async () => {
  const { simulator, account, charged, refund, seen, pass, ...world } = await startCards()
  const invoice = await charged()
  for (const fault of ['error_before', 'error_after', 'drop_after', 'rate_limit']) {
    simulator.setFaults(inTurn([fault], ({ method }) => method === 'POST'))
    await refund(invoice, { amount: '1' })
    await world.settle()
    await pass(2_000)
  }
  expect(summary(await seen(invoice))).toBe('paid 4.00 succeeded')
  account.refund(invoice.intentId, 250)
  expect(summary(await seen(invoice))).toBe('paid 6.50 succeeded')
  await refund(invoice)
  expect(summary(await seen(invoice))).toBe('refunded 10.00 refunded')
  expect(account.refunds().map(({ amount }) => amount)).toEqual([100, 100, 100, 100, 250, 350])
  await world.expectSoundBooks()
})

test('a refund waits for Stripe, and one that fails, even after success, alerts and can be sent again', async () => {
  const { tw, account, charged, refund, seen, rows, ...world } = await startCards()
  account.startRefundsPending()
  const newest = () => account.refunds().at(-1).id
  for (const succeedsFirst of [false, true]) {
    const invoice = await charged()
    const { id } = await refund(invoice)
    expect(summary(await seen(invoice))).toBe('paid 0.00 refund_pending')
    expect((await tw.admin.post(`/v1/admin/refunds/${id}/fail`, { reason })).status).toBe(409)
    if (succeedsFirst) {
      account.settleRefund(newest())
      expect(summary(await seen(invoice))).toBe('refunded 10.00 refunded')
    }
    account.failRefund(newest())
    expect(summary(await seen(invoice))).toContain(' 0.00 succeeded')
    expect(await rows('alerts')).toContainEqual(
      expect.objectContaining({ priority: 'high', kind: 'refund_failed', subjectId: id }),
    )
    await world.expectSoundBooks()

    await tw.admin.ok('POST', `/v1/admin/refunds/${id}/send`, {})
    await world.settle()
    account.settleRefund(newest())
    expect(summary(await seen(invoice))).toBe('refunded 10.00 refunded')
  }
  await world.expectSoundBooks()
})

test("a dashboard refund that takes the place of a top-up's own still empties the balance", async () => {
  const { tw, account, charged, refund, settle, ...world } = await startCards()
  const ways = {
    async afterOursFailed({ intentId }) {
      await settle()
      account.failRefund(account.refunds().at(-1).id)
      await settle()
      account.refund(intentId)
    },
    beforeOursIsSent: ({ intentId }) => account.refund(intentId),
    asOursIsSent: ({ intentId }) => world.justBefore('/refunds', () => account.refund(intentId)),
  }
  for (const [name, replace] of Object.entries(ways)) {
    const { id: customerId } = await tw.merchant.ok('POST', '/v1/customers', {})
    const invoice = await charged({ customerId, purpose: 'top_up' })
    const { id } = await refund(invoice)
    await replace(invoice)
    expect(summary(await world.seen(invoice)), name).toBe('refunded 10.00 refunded')
    expect((await tw.admin.ok('GET', `/v1/refunds/${id}`)).status, name).toBe('canceled')
    expect((await tw.merchant.ok('GET', `/v1/customers/${customerId}`)).balances, name).toEqual([
      { currency: 'USD', available: '0.00', held: '0.00' },
    ])
  }
  await world.expectSoundBooks()
})

test('a dispute opens one exception, and nothing is refunded until it is won', async () => {
  const { tw, account, charged, refund, seen, expectSoundBooks } = await startCards()
  const invoice = await charged()
  account.dispute(invoice.intentId)
  expect(openExceptions(await seen(invoice))).toEqual(['dispute'])
  await expect(refund(invoice)).rejects.toThrow(/409.*disputed/)
  expect((await tw.admin.ok('GET', '/v1/refunds')).data).toEqual([])

  account.closeDispute(invoice.intentId, 'won')
  expect((await seen(invoice)).exceptions).toMatchObject([{ resolution: 'cleared' }])
  await refund(invoice)
  expect(summary(await seen(invoice))).toBe('refunded 10.00 refunded')
  await expectSoundBooks()
})

test('a charge that beats the cancelling of its invoice is an exception that can be refunded', async () => {
  const { tw, account, pending, seen, justBefore, expectSoundBooks } = await startCards()
  const invoice = await pending()
  justBefore('/cancel', () => account.pay(invoice.intentId))
  await tw.merchant.ok('POST', `/v1/invoices/${invoice.id}/cancel`, { reason })
  const [{ id }] = (await seen(invoice)).exceptions
  await tw.admin.ok('POST', `/v1/admin/exceptions/${id}/resolve`, { action: 'refund', reason })
  expect(await seen(invoice)).toMatchObject({
    status: 'cancelled',
    cardPayment: { status: 'refunded' },
    exceptions: [{ resolution: 'refunded' }],
  })
  await expectSoundBooks()
})
