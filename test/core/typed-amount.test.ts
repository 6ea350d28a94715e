import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseUnits } from '../../src/core/money.ts'
import { readTypedAmount } from '../../src/core/typed-amount.ts'

test.each([
  ['25,50', 'EUR', '25.50'],
  [' 25.5 ', 'USD', '25.5'],
  [',5', 'EUR', '0.5'],
  ['25,', 'EUR', '25'],
  ['1.234,50', 'EUR', '1234.50'],
  ['1,234.50', 'USD', '1234.50'],
  ['1\u202f234,50', 'EUR', '1234.50'],
  ['1’234.50', 'CHF', '1234.50'],
  ['1,234,567', 'USD', '1234567'],
  ['1,000', 'JPY', '1000'],
  ['1.000', 'JPY', '1000'],
  ['１，２００', 'JPY', '1200'],
  ['1.250', 'KWD', '1.250'],
  ['0,125', 'ETH', '0.125'],
  ['1.125', 'ETH', '1.125'],
])('%j in %s is read as %s', (typed, currency, amount) => {
  expect(readTypedAmount(typed, currency)).toEqual({ amount })
})

test.each([
  ['1,000', 'USD'],
  ['1.000', 'EUR'],
  ['1,250', 'KWD'],
  ['1,125', 'ETH'],
  ['2.500', 'USDC'],
])('%j in %s could be a thousand times more or less, and is refused', (typed, currency) => {
  expect(readTypedAmount(typed, currency)).toEqual({ fault: 'ambiguous' })
})

test.each(['', '.', '-5', '1e3', '$5', '5²', '1,2,3', '12 34', '1.234.50', '1,234,5', '0x10'])(
  '%j is not an amount',
  (typed) => {
    expect(readTypedAmount(typed, 'USD')).toEqual({ fault: 'malformed' })
  },
)

test('a price keeps its value as any of these countries writes it', () => {
  const locales = fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'pt-BR', 'sv-SE')
  const property = fc.property(fc.nat(2 ** 31 - 1), locales, (cents, locale) => {
    const typed = (cents / 100).toLocaleString(locale, { minimumFractionDigits: 2 })
    expect(parseUnits(readTypedAmount(typed, 'EUR').amount, 2)).toBe(BigInt(cents))
  })
  fc.assert(property)
})
