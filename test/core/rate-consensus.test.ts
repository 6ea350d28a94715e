import { expect, test } from 'vitest'
import { agreeRates } from '../../src/core/rate-consensus.ts'
import { askingPrice, priceOf } from '../../src/core/rates.ts'
import { Ratio } from '../../src/core/ratio.ts'

const ETH = { rateSymbol: 'ETH' }
const USDC = { rateSymbol: 'USDC', peg: 'USD' }
const EURC = { rateSymbol: 'EURC', peg: 'EUR' }

/** Takes prices by symbol and then by source. The source named `daily` is a daily one. */
function agree(said, { fixed = {}, ...limits } = {}) {
  const reports = Object.entries(said).map(([symbol, prices]) => [
    symbol,
    Object.entries(prices).map(([source, usd]) => ({
      source,
      usd: Ratio.parse(`${usd}`),
      isDaily: source === 'daily',
    })),
  ])
  return agreeRates(new Map(reports), {
    fixed: new Map(Object.entries(fixed).map(([pair, rate]) => [pair, Ratio.parse(rate)])),
    assets: [ETH, USDC, EURC],
    maxSpreadBps: 200,
    maxDepegBps: 200,
    ...limits,
  })
}

const asked = (rates, asset, currency = 'USD') => askingPrice(rates, asset, currency).toString()

test.each([
  ['one source is believed', { a: 2000 }, '2000'],
  ['two sources at the edge of the spread meet in the middle', { a: 2040, b: 2000 }, '2020'],
  ['a high outlier is outvoted', { a: 9000, b: 2000, c: 2010 }, '2005'],
  ['a low outlier is outvoted', { a: 2010, b: 2, c: 2000 }, '2005'],
  ['of three that agree, the median counts', { a: 2030, b: 2000, c: 2001 }, '2001'],
  ['of two overlapping majorities, neither is favoured', { a: 2000, b: 2030, c: 2060 }, '2030'],
])('%s', (_name, prices, price) => {
  expect(asked(agree({ ETH: prices }), ETH)).toBe(price)
})

test.each([
  [{ a: 2000, b: 2040.01 }, 'a says 2000, b says 2040.01'],
  [{ a: 2000, b: 2000, c: 3000, d: 3000 }, 'a says 2000, b says 2000, c says 3000, d says 3000'],
])(
  'with no majority in %o there is no rate, and the doubt says who said what',
  (prices, claims) => {
    expect(asked(agree({ ETH: prices }), ETH)).toBe(
      `there is no ETH/USD rate (sources disagree on ETH/USD: ${claims})`,
    )
  },
)

test.each([
  ['stands in for live ones', { daily: 1.25 }, '5/4'],
  ['does not move a live one within a tenth of it', { a: 1.1, daily: 1 }, '11/10'],
  ['vetoes a live one further off', { a: 1.11, daily: 1 }, undefined],
  ['does not settle a dispute between live ones', { a: 1, b: 1.05, daily: 1 }, undefined],
])('a daily rate %s', (_name, prices, rate) => {
  expect(agree({ EUR: prices }).pairs.get('EUR/USD')?.toString()).toBe(rate)
})

test('a fixed pair wins, whichever way round it is written', () => {
  const said = { ETH: { a: 1000, b: 3000 }, EUR: { a: 1.25 }, JPY: { a: 0.01 } }
  const rates = agree(said, { fixed: { 'ETH/USD': '2000', 'USD/JPY': '150', 'ETH/EUR': '1500' } })
  expect(['USD', 'JPY', 'EUR'].map((currency) => asked(rates, ETH, currency))).toEqual([
    '2000',
    '300000',
    '1500',
  ])
})

test.each([
  ['no market data', {}],
  ['a price at the limit', { a: 0.98 }],
  ['an outvoted source off the peg', { a: 0.999, b: 1, c: 0.5 }],
  ['sources that disagree but are all near the peg', { a: 0.985, b: 1.015 }],
])('a pegged asset stays at par with %s', (_name, prices) => {
  expect(asked(agree({ USDC: prices }), USDC)).toBe('1')
})

test.each([0.979, 1.021])('a dollar token at %s is not asked for, and is valued at that', (usd) => {
  const rates = agree({ USDC: { a: usd } })
  expect(asked(rates, USDC)).toBe(`USDC is off its peg, at ${usd} USD`)
  expect(priceOf(rates, USDC, 'USD')).toEqual(Ratio.parse(`${usd}`))
})

test('a pegged asset in dispute, with a source off the peg, has no value for now', () => {
  const rates = agree({ USDC: { a: 1, b: 0.9 } })
  expect(asked(rates, USDC)).toBe(
    'USDC may be off its peg: sources disagree on USDC/USD: a says 1, b says 0.9',
  )
  expect(priceOf(rates, USDC, 'USD')).toBeUndefined()
})

test('a peg is judged in its own currency', () => {
  const EUR = { a: 1.25 }
  expect(asked(agree({ EUR, EURC: { a: 1.24 } }), EURC, 'EUR')).toBe('1')
  expect(asked(agree({ EUR, EURC: { a: 1 } }), EURC, 'EUR')).toBe('EURC is off its peg, at 0.8 EUR')
  expect(asked(agree({ EUR, EURC: { a: 1.23, b: 1.27 } }), EURC, 'EUR')).toBe('1')
})

test('fixing a pegged asset at par switches its guard off', () => {
  expect(asked(agree({ USDC: { a: 0.5 } }, { fixed: { 'USDC/USD': '1' } }), USDC)).toBe('1')
})

test('the spread and the peg limit can each be widened', () => {
  const said = { ETH: { a: 2000, b: 2100 }, USDC: { a: 0.96 } }
  expect([...agree(said, { maxSpreadBps: 500 }).doubts.keys()]).toEqual(['USDC'])
  expect([...agree(said, { maxDepegBps: 500 }).doubts.keys()]).toEqual(['ETH'])
})
