import { expect, test } from 'vitest'
import { ABANDONED, DAY, HOUR, MINUTE, PAID, startShop, UNVIEWED } from './setup.ts'

/** `paid` beside one `bad` invoice is at the limit, and a second passes it. */
test.each([
  { kind: 'unviewed_spike', priority: 'high', bad: UNVIEWED, paid: 4, says: '33.3% of invoices' },
  { kind: 'high_abandonment', priority: 'medium', bad: ABANDONED, paid: 3, says: '40% of opened' },
  { kind: 'success_drop', priority: 'low', bad: 'cancel', paid: 9, says: '81.8%' },
  { kind: 'conversion_drop', priority: 'low', bad: UNVIEWED, paid: 4, says: 'in the last hour' },
])('$kind fires past its limit, and clears', async ({ kind, priority, bad, paid, says }) => {
  const { tw, add, firing, onceCalm } = await startShop()
  await add(paid, PAID)
  await add(1, bad)
  expect(await firing(kind)).toEqual([])

  await add(1, bad)
  tw.advance(kind === 'unviewed_spike' ? MINUTE : 15 * MINUTE)
  expect(await firing(kind)).toMatchObject([
    { priority, merchantId: tw.merchant.id, message: expect.stringContaining(says) },
  ])

  await add(9, PAID)
  tw.advance(15 * MINUTE)
  expect(await onceCalm(kind, 15 * MINUTE)).toEqual([])
})

test('a rate needs its sample, which merchants can make up together', async () => {
  const { tw, add, addMerchant, firing } = await startShop()
  await add(3, UNVIEWED)
  expect(await firing('unviewed_spike')).toEqual([])
  await add(1, UNVIEWED, { merchant: await addMerchant() })
  tw.advance(MINUTE)
  expect(await firing('unviewed_spike')).toMatchObject([{ merchantId: null, subjectId: 'overall' }])
})

test("a day's conversion fires although the last hour has no sales, and is not read every minute", async () => {
  const { tw, add, firing } = await startShop()
  await add(3, PAID)
  tw.advance(2 * HOUR)
  await firing('conversion_drop')
  await add(1, ABANDONED)
  tw.advance(14 * MINUTE)
  expect(await firing('conversion_drop')).toEqual([])
  tw.advance(MINUTE)
  expect(await firing('conversion_drop')).toMatchObject([
    { message: expect.stringContaining('75% over a day') },
  ])
})

test('a partial surge must be sustained, which a restart does not undo', async () => {
  const { tw, add, firing, onceCalm } = await startShop()
  async function firingAfter(minutes, partial) {
    await add(partial, 'open underpay')
    tw.advance(minutes * MINUTE)
    return firing('partial_surge')
  }
  expect([await firingAfter(0, 4), await firingAfter(30, 0)]).toEqual([[], []])

  expect([await firingAfter(1, 4), await firingAfter(29, 4)]).toEqual([[], []])
  await tw.restart()
  expect(await firingAfter(1, 4)).toMatchObject([{ priority: 'medium' }])
  tw.advance(30 * MINUTE)
  expect(await onceCalm('partial_surge')).toEqual([])
})

test('confirmations are slow by their median or by their p95', async () => {
  const { tw, addConfirmedIn, firing, onceCalm } = await startShop()
  await addConfirmedIn(4, 10 * MINUTE)
  expect(await firing('slow_confirmations')).toEqual([])
  await addConfirmedIn(1, 31 * MINUTE)
  expect(await firing('slow_confirmations')).toMatchObject([
    { message: expect.stringContaining('10 min at the median, and 31 min at p95') },
  ])
  tw.advance(HOUR)
  expect(await onceCalm('slow_confirmations')).toEqual([])
  await addConfirmedIn(4, 11 * MINUTE)
  expect(await firing('slow_confirmations')).toHaveLength(1)
})

test("an hour's median over twice the week's is a drift", async () => {
  const { tw, addConfirmedIn, firing, onceCalm } = await startShop()
  await addConfirmedIn(9, MINUTE)
  tw.advance(6 * DAY)
  await addConfirmedIn(4, 2 * MINUTE)
  expect(await firing('confirmation_drift')).toEqual([])
  tw.advance(HOUR)
  await addConfirmedIn(4, 3 * MINUTE)
  expect(await firing('confirmation_drift')).toMatchObject([{ priority: 'low' }])
  tw.advance(HOUR)
  expect(await onceCalm('confirmation_drift', HOUR)).toEqual([])
})

test('abandonment is a trend while each quarter of the day is worse than the one before', async () => {
  const { tw, add, firing, onceCalm } = await startShop()
  async function quarter(abandoned) {
    tw.advance(6 * HOUR)
    await add(abandoned, ABANDONED)
    await add(4 - abandoned, 'open')
    return firing('abandonment_trend')
  }
  for (const abandoned of [0, 0, 1, 2]) expect(await quarter(abandoned)).toEqual([])
  expect(await quarter(3)).toMatchObject([
    { priority: 'low', message: expect.stringContaining('0%, 25%, 50%, 75%') },
  ])
  await quarter(3)
  expect(await onceCalm('abandonment_trend', HOUR)).toEqual([])
})
