import { currencyPlaces, isCurrency } from './currencies.ts'

const GROUP_DIGITS = 3

/** `ambiguous`: such as `1,000`, which is a thousand to some people and one to others. */
export type TypedAmount = { amount: string } | { fault: 'malformed' | 'ambiguous' }

/**
 * Reads an amount as people write it, with a point or a comma, into the API's form.
 *
 * @example readTypedAmount('1.234,50', 'EUR') // { amount: '1234.50' }
 */
export function readTypedAmount(typed: string, currency: string): TypedAmount {
  // Only full-width characters and spaces: normalising everything would read `5²` as 52.
  const text = typed.trim().replace(/[！-～\s]/g, (character) => character.normalize('NFKC'))
  const mark = /^[1-9]\d{0,2}([.,])\d{3}$/.exec(text)?.[1]
  if (mark) {
    const places = isCurrency(currency) ? currencyPlaces(currency) : GROUP_DIGITS
    if (places === 0) return { amount: text.replace(mark, '') }
    // In an asset, `1.125` is a likely price, but `2.500` is more likely to mean thousands.
    const isFraction = isCurrency(currency) ? places >= GROUP_DIGITS : !text.endsWith('0')
    return mark === '.' && isFraction ? { amount: text } : { fault: 'ambiguous' }
  }
  const plain = /^(?<whole>\d*)(?:[.,](?<fraction>\d*))?$/
  const grouped =
    /^(?<whole>[1-9]\d{0,2}(?<gap>[ .,'’])\d{3}(?:\k<gap>\d{3})*)(?:(?!\k<gap>)[.,](?<fraction>\d+))?$/
  const { whole, fraction } = (plain.exec(text) ?? grouped.exec(text))?.groups ?? {}
  if (!whole && !fraction) return { fault: 'malformed' }
  const digits = whole?.replace(/\D/g, '') || '0'
  return { amount: fraction ? `${digits}.${fraction}` : digits }
}
