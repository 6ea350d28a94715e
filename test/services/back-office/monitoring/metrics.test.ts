import { describe, expect, test } from 'vitest'
import { addDuration, summarize } from '../../../../src/core/monitoring/metrics.ts'
import {
  readMetricSeries,
  readMetrics,
} from '../../../../src/services/back-office/monitoring/metrics.ts'
import { DATABASES } from '../../../support/storage.ts'
import { ABANDONED, DAY, HOUR, MINUTE, PAID, startShop, UNVIEWED } from './setup.ts'

const iso = (ms) => new Date(ms).toISOString()

describe.each(DATABASES)('on %s', (database) => {
  test('each figure follows its formula, and counts an invoice once in a window', async () => {
    const { tw, add, walk, addConfirmedIn, addMerchant } = await startShop({ database })
    const other = await addMerchant()
    const start = tw.now()
    await add(1, UNVIEWED)
    await add(2, ABANDONED)
    await add(1, 'cancel')
    await add(1, 'open underpay force_complete refund', { currency: 'JPY', amount: '500' })
    await add(1, UNVIEWED, { merchant: other })
    const reorged = await add(1, 'open underpay reorg underpay cover')
    await addConfirmedIn(1, MINUTE)
    tw.advance(HOUR - MINUTE)
    await walk(reorged, 'reorg underpay cover')
    tw.advance(3 * MINUTE)
    await walk(reorged, 'confirm')

    const own = await tw.merchant.ok('GET', '/v1/metrics')
    expect(own).toMatchObject({
      conversionRate: 3 / 6,
      successRate: 3 / 7,
      unviewedRate: 1 / 7,
      abandonmentRate: 2 / 5,
      partialRate: 2 / 3,
      confirmationMedianSeconds: 120,
      confirmationP95Seconds: 180,
      volume: [
        { currency: 'JPY', amount: '500' },
        { currency: 'USD', amount: '20.00' },
      ],
    })
    expect(await tw.admin.ok('GET', `/v1/admin/metrics?merchantId=${tw.merchant.id}`)).toEqual(own)
    expect(await tw.admin.ok('GET', '/v1/admin/metrics')).toMatchObject({ unviewedRate: 2 / 8 })

    const hours = await readMetricSeries(tw.context, {
      merchantId: tw.merchant.id,
      from: start,
      to: start + 2.5 * HOUR,
      stepMs: HOUR,
    })
    expect(hours).toMatchObject([
      { from: start, counts: { created: 7, pending: 5, partial: 2, funded: 3, paid: 2 } },
      { unviewedRate: null, counts: { created: 0, pending: 1, partial: 1, funded: 1, paid: 1 } },
      { to: start + 2.5 * HOUR, conversionRate: null, confirmationMedianSeconds: null, volume: [] },
    ])
  })
})

test('no row is lost between pieces, a rate stops at 1, and the default window is a day', async () => {
  const { tw, add, walk } = await startShop()
  const old = await add(2)
  await add(53, PAID)
  const counts = async () => (await tw.admin.ok('GET', '/v1/admin/metrics')).counts
  expect(await counts()).toMatchObject({ created: 55, pending: 53, funded: 53, paid: 53 })

  tw.advance(DAY)
  await add(1)
  await walk(old, UNVIEWED)
  expect(await tw.admin.ok('GET', '/v1/admin/metrics')).toMatchObject({
    unviewedRate: 1,
    counts: { created: 1, paid: 0 },
  })
})

test('a card payment is a sale with no confirmation time', async () => {
  const { tw, account, startCard, settle } = await startShop()
  account.pay(await startCard(await tw.merchant.createInvoice()))
  await settle()
  expect(await tw.merchant.ok('GET', '/v1/metrics')).toMatchObject({
    conversionRate: 1,
    partialRate: 0,
    confirmationMedianSeconds: null,
  })
})

test('a bad window is refused, and so are too many readings of one merchant at once', async () => {
  const { tw } = await startShop()
  const refusal = async (query) => (await tw.admin.get(`/v1/admin/metrics?${query}`)).body.detail
  const now = tw.now()
  expect(await refusal(`from=${iso(now)}&to=${iso(now)}`)).toMatch('must be before')
  expect(await refusal(`from=${iso(now - 367 * DAY)}`)).toMatch('at most 366 days')
  expect(await refusal('from=yesterday')).toMatch('ISO 8601')
  expect(await refusal(`merchantId=${tw.admin.id}`)).toBe('No such merchant.')
  expect((await tw.merchant.get(`/v1/metrics?merchantId=${tw.admin.id}`)).status).toBe(422)
  const day = { from: now - DAY, to: now }
  await expect(readMetricSeries(tw.context, { ...day, stepMs: MINUTE })).rejects.toThrow('1000')

  const own = { ...day, merchantId: tw.merchant.id }
  const readings = [...Array(9).fill(own), day].map((window) => readMetrics(tw.context, window))
  const outcomes = await Promise.allSettled(readings)
  expect(outcomes.map(({ reason }) => reason?.code).slice(7)).toEqual([
    undefined,
    'rate_limited',
    undefined,
  ])
  expect((await readMetrics(tw.context, own)).counts.created).toBe(0)
})

test('the median lies between the middle two, and p95 is by nearest rank', () => {
  const durations = new Map()
  for (let seconds = 100; seconds > 0; seconds--) addDuration(durations, seconds * 1000)
  expect(summarize(durations)).toEqual({ median: 50.5, p95: 95 })
  addDuration(durations, 1_000_000)
  expect(summarize(durations)).toEqual({ median: 51, p95: 96 })
})
