import { expect, test } from 'vitest'
import {
  addQuote,
  newQuote,
  priceOnArrival,
  quotedPrice,
} from '../../../src/core/invoice/quotes.ts'
import { Ratio } from '../../../src/core/ratio.ts'

const WINDOW_MS = 30 * 60_000
const offer = { chain: 'local', tokenAddress: null }

/** Renews a quote so many times, at a price that `priceAt` gives for each renewal. */
function renewed(count, priceAt, readUpToMs) {
  let quotes = []
  for (let n = 0; n < count; n++) {
    const quote = newQuote({ 'local:native': `${priceAt(n)}` }, n * WINDOW_MS, WINDOW_MS)
    quotes = addQuote(quotes, quote, readUpToMs(n * WINDOW_MS))
  }
  return quotes
}

test('a quote is kept until the watcher has read past it', () => {
  const quotes = renewed(
    200,
    (n) => 2_000 - n,
    () => 0,
  )
  expect(`${quotedPrice({ quotes }, offer, 2.5 * WINDOW_MS)}`).toBe('1998')
})

test('quotes do not pile up: while the watcher keeps up, while prices stand still, or ever', () => {
  expect(
    renewed(
      200,
      (n) => n + 1,
      (now) => now,
    ).length,
  ).toBeLessThan(30)
  expect(
    renewed(
      200,
      () => 1,
      () => 0,
    ),
  ).toHaveLength(1)
  expect(
    renewed(
      600,
      (n) => n + 1,
      () => 0,
    ),
  ).toHaveLength(501)
})

test.each([
  ['the newer quote asked', 40n, '2500'],
  ['the quote of its time asked', 50n, '2000'],
  ['neither asked', 45n, '2000'],
])('a payment in a block before a renewal, of what %s', (_, amountBaseUnits, price) => {
  const quotes = renewed(
    2,
    (n) => 2_000 + 500 * n,
    () => 0,
  )
  const arrival = {
    offer: { ...offer, decimals: 3 },
    amountBaseUnits,
    atMs: 0,
    due: Ratio.of(100n),
  }
  expect(`${priceOnArrival({ quotes, dustLimit: Ratio.parse('0.01') }, arrival)}`).toBe(price)
})
