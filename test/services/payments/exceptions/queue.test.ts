import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { openExceptions } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'
import { CUSTOMER, said, startRefunding } from '../refunds/setup.ts'

const chain = useChain()
const other = useChain({ id: 'other', chainId: 31338 })

const KEEP = { action: 'keep', reason: 'Agreed with the customer' }
const REFUND = { action: 'refund', reason: 'Not ours', destination: CUSTOMER }

async function startQueue(settings) {
  const s = await startRefunding(chain, settings)
  const list = (query = '') => s.tw.admin.ok('GET', `/v1/admin/exceptions?${query}`)
  return {
    ...s,
    list,
    newest: async () => (await list('status=all')).data[0],
    resolve: ({ id }, body) => s.tw.admin.post(`/v1/admin/exceptions/${id}/resolve`, body),
  }
}

/** Six invoices, each with one kind of exception about 4 USDC. Gives the exceptions by kind. */
async function startWithEveryKind(database) {
  const [usdc, eth] = chain.config().assets
  const s = await startQueue({ database, paid: 0, on: { assets: [eth] } })
  await s.tw.restart({ chains: [chain.config({ pollIntervalMs: 10_000, assets: [usdc] })] })
  const create = () => s.tw.merchant.createInvoice()
  const [under, over, late, due, lost] = await Promise.all(Array.from({ length: 5 }, create))
  const cancel = ({ id }) => s.tw.merchant.ok('POST', `/v1/invoices/${id}/cancel`, {})
  await cancel(late)
  for (const { depositAddress } of [s.invoice, under, late, due]) {
    await chain.pay(chain.usdc, depositAddress, usd(4))
  }
  await chain.pay(chain.usdc, over.depositAddress, usd(14))
  const { blockNumber } = await s.receive(chain.usdc, usd(10), lost.depositAddress)
  await cancel(due)
  await chain.reorgFrom(Number(blockNumber))
  await s.tick()
  return { ...s, open: Object.fromEntries((await s.list()).data.map((e) => [e.kind, e])) }
}

async function outcomes({ tw, open }) {
  const entries = Object.values(open).map(async ({ id, kind, invoiceId }) => {
    const { status, exceptions } = await tw.merchant.invoice({ id: invoiceId })
    return [kind, `${status}, ${exceptions.find((exception) => exception.id === id).resolution}`]
  })
  return Object.fromEntries(await Promise.all(entries))
}

describe.each(DATABASES)('on %s', (database) => {
  test('each kind can be kept, for a reason, and is not opened again', async () => {
    const s = await startWithEveryKind(database)
    for (const exception of Object.values(s.open)) {
      expect((await s.resolve(exception, KEEP)).body).toMatchObject({
        resolvedBy: s.tw.admin.id,
        reason: KEEP.reason,
      })
      expect(said(await s.resolve(exception, REFUND))).toMatch(/^409 .*resolved already/)
      // Dust has the invoice settled again.
      const { depositAddress } = await s.tw.merchant.invoice({ id: exception.invoiceId })
      await chain.pay(chain.usdc, depositAddress, 1n)
    }
    await s.toDepth()

    expect(await outcomes(s)).toEqual({
      underpaid: 'paid, kept',
      overpaid: 'paid, kept',
      late_payment: 'cancelled, kept',
      unexpected_asset: 'created, kept',
      refund_due: 'cancelled, kept',
      reorg_after_paid: 'paid, kept',
    })
    expect((await s.list()).data).toEqual([])
    expect((await s.read(s.open.refund_due.refunds[0])).status).toBe('canceled')
  })

  test('each kind whose money is there can be refunded, and is resolved when that is back', async () => {
    const s = await startWithEveryKind(database)
    const { reorg_after_paid: gone, refund_due: due, ...others } = s.open
    expect(said(await s.resolve(gone, REFUND))).toMatch(/^409 This money is gone/)
    expect(said(await s.resolve(due, REFUND))).toMatch(/^409 .*in refunds already/)
    await s.act(due.refunds[0], 'cancel', { reason: 'To be opened with an address' })

    for (const exception of [due, ...Object.values(others)]) {
      const { body: entry } = await s.resolve(exception, REFUND)
      expect(entry.resolved).toBe(false)
      await s.send(entry.refunds.at(-1))
      expect(said(await s.resolve(entry, KEEP))).toMatch(/^409 .*is being sent/)
    }
    await s.toDepth()

    expect(await outcomes(s)).toEqual({
      underpaid: 'cancelled, cleared',
      overpaid: 'paid, refunded',
      late_payment: 'cancelled, refunded',
      unexpected_asset: 'created, refunded',
      refund_due: 'cancelled, refunded',
      reorg_after_paid: 'paid, null',
    })
    expect((await s.list()).data).toMatchObject([{ id: gone.id }])
    expect(await s.returned()).toBe(usd(20))
  })

  test('an excess is refunded once it is confirmed, and a deep reorg of that reopens it', async () => {
    const s = await startQueue({ database })
    await chain.pay(chain.usdc, s.address, usd(5))
    await s.tick()
    const excess = await s.newest()
    expect(said(await s.resolve(excess, REFUND))).toBe('409 The money is not confirmed yet.')

    await s.toDepth()
    expect(said(await s.resolve(excess, { ...REFUND, amount: '5.01' }))).toMatch(/^422 .*5.00 USD/)
    const [refund] = (await s.resolve(excess, REFUND)).body.refunds
    const payment = await chain.pay(chain.usdc, CUSTOMER, usd(5))
    await s.send(refund, payment)
    await s.toDepth()
    expect(await s.newest()).toMatchObject({ id: excess.id, resolution: 'refunded' })

    await chain.reorgFrom(Number(payment.blockNumber))
    await s.tick()
    expect((await s.list()).data).toMatchObject([
      { id: excess.id, refunds: [{ status: 'sending' }] },
    ])
  })
})

test('an excess is not refunded while the payment before it can be lost, nor once it is', async () => {
  const chains = [chain, other].map(({ config }) => config({ pollIntervalMs: 10_000 }))
  const s = await startQueue({ paid: 0, chains })
  const { blockNumber } = await other.pay(other.usdc, s.address, usd(10))
  await s.tick()
  await s.receive(chain.usdc, usd(10))
  const excess = await s.newest()
  expect(said(await s.resolve(excess, REFUND))).toBe('409 The money is not confirmed yet.')

  await other.mine(2)
  await s.tick()
  const [refund] = (await s.resolve(excess, REFUND)).body.refunds
  await other.reorgFrom(Number(blockNumber))
  expect(openExceptions(await s.seen())).toEqual(['reorg_after_paid'])
  expect((await s.read(refund)).status).toBe('canceled')
})

test('the queue is filtered and paged, needs a reason, and is for admins only', async () => {
  const s = await startWithEveryKind('sqlite')
  const { overpaid } = s.open
  expect((await s.list('kind=overpaid')).data).toMatchObject([
    { id: overpaid.id, chain: 'local', asset: 'USDC', amountBaseUnits: '4000000' },
  ])
  const first = await s.list('status=all&limit=4')
  const rest = await s.list(`status=all&limit=4&cursor=${first.nextCursor}`)
  const ids = [...first.data, ...rest.data].map(({ id }) => id)
  expect([new Set(ids).size, rest.nextCursor]).toEqual([7, null])

  expect((await s.resolve(overpaid, { action: 'keep' })).status).toBe(422)
  expect((await s.resolve(overpaid, { ...KEEP, amount: '1.00' })).status).toBe(422)
  expect((await s.resolve(overpaid, { ...REFUND, destination: chain.usdc })).status).toBe(422)
  expect((await s.resolve(s.invoice, KEEP)).status).toBe(404)
  expect((await s.tw.merchant.get('/v1/admin/exceptions')).status).toBe(403)
  const path = `/v1/admin/exceptions/${overpaid.id}/resolve`
  expect((await s.tw.merchant.post(path, KEEP)).status).toBe(403)
})
