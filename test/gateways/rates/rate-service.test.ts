import { expect, test } from 'vitest'
import { startProvider } from '../../support/rate-providers.ts'
import { openRates } from './setup.ts'

const krakenAt = (ETH) => startProvider('kraken', { ETH, USDC: 1 })
const messages = ({ logs }) => logs.map(({ source, msg }) => `${source}: ${msg}`)

test('callers share one request, and then one cached object', async () => {
  const kraken = await krakenAt(2000)
  const rates = openRates([kraken])
  const [first, second] = await Promise.all([rates.current(), rates.current()])
  expect(first.pairs.get('ETH/USD').toString()).toBe('2000')
  expect(second).toBe(first)
  rates.advance(59)
  expect(await rates.current()).toBe(first)
  expect(kraken.requests).toBe(1)
})

test.each([60, -60])(
  'when the clock has moved %i s, a refresh runs behind the cached rate',
  async (seconds) => {
    const kraken = await krakenAt(2000)
    const rates = openRates([kraken])
    await rates.current()
    kraken.prices.ETH = 2100
    rates.advance(seconds)
    expect(await rates.usd('ETH')).toBe('2000')
    await expect.poll(() => rates.usd('ETH')).toBe('2100')
    expect(kraken.requests).toBe(2)
  },
)

test('after a long quiet spell the caller gets a new rate, never the old one', async () => {
  const kraken = await krakenAt(2000)
  const rates = openRates([kraken])
  await rates.current()
  kraken.prices.ETH = 2100
  rates.advance(3_600)
  expect(await rates.usd('ETH')).toBe('2100')
})

test('a rate outlasts a failure of its source until the maximum age', async () => {
  const kraken = await krakenAt(2000)
  const rates = openRates([kraken], { maxAgeSeconds: 120 })
  await rates.current()
  kraken.answer(503)
  rates.advance(119)
  await rates.check()
  expect(await rates.usd('ETH')).toBe('2000')
  rates.advance(1)
  expect(await rates.current()).toEqual({
    pairs: new Map(),
    doubts: new Map([['ETH', 'no source has a fresh price for ETH']]),
  })
})

test('a failed source is retried every ten seconds, and logged once each way', async () => {
  const kraken = await krakenAt(2000)
  const rates = openRates([kraken])
  kraken.answer(503)
  for (const seconds of [9, 1, 10]) {
    await rates.current()
    rates.advance(seconds)
  }
  expect(kraken.requests).toBe(2)
  kraken.respond = null
  expect(await rates.usd('ETH')).toBe('2000')
  await rates.check()
  expect(messages(rates)).toEqual([
    'kraken: A rate source has failed',
    'kraken: A rate source has recovered',
  ])
})

test('a price that is left out is logged once', async () => {
  const rates = openRates([await startProvider('coingecko', { ETH: 2000 })])
  await rates.check()
  await rates.check()
  expect(rates.logs).toMatchObject([{ problems: ['USDC: the entry is missing or malformed'] }])
})

test('a source that failed last time is not waited for while another has prices', async () => {
  const [kraken, coingecko] = [
    await krakenAt(2000),
    await startProvider('coingecko', { ETH: 2010 }),
  ]
  const rates = openRates([kraken, coingecko])
  coingecko.answer(503)
  await rates.current()
  coingecko.respond = null
  rates.advance(10)
  expect(await rates.usd('ETH')).toBe('2000')
  await expect.poll(() => rates.usd('ETH')).toBe('2005')
})

test('callers go on without a silent source before its request times out', async () => {
  const [kraken, coinbase] = [await krakenAt(2000), await startProvider('coinbase')]
  const rates = openRates([kraken, coinbase])
  coinbase.hang()
  expect(await rates.usd('ETH')).toBe('2000')
  expect(await rates.usd('ETH')).toBe('2000')
  expect(rates.logs).toEqual([])
  expect((await rates.check())[1]).toEqual({ name: 'coinbase', error: 'no answer within 5000 ms' })
  expect(coinbase.requests).toBe(1)
})

test('a check asks afresh, whatever is cached', async () => {
  const kraken = await krakenAt(2000)
  const rates = openRates([kraken])
  await rates.current()
  kraken.answer(500)
  expect(await rates.check()).toEqual([{ name: 'kraken', error: 'HTTP 500' }])
})

test('with no chain configured, no provider is asked', async () => {
  const coinbase = await startProvider('coinbase', { EUR: 1.25 })
  await openRates([coinbase], { chains: [] }).current()
  expect(coinbase.requests).toBe(0)
})
