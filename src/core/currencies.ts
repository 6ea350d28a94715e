import { invalidField } from './errors.ts'
import { formatFixed, parseUnits } from './money.ts'

// ISO 4217 by number of decimal places. `Intl` is no source for this: it follows local habit, and
// changes between Node releases. A code stays here after it is withdrawn, for stored invoices.
const CODES_BY_PLACES: Record<number, string> = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF',
  2: `AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BRL BSD BTN BWP BYN BZD CAD
      CDF CHF CNY COP CRC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GTQ GYD
      HKD HNL HTG HUF IDR ILS INR IRR JMD KES KGS KHR KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL MGA MKD
      MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD PAB PEN PGK PHP PKR PLN QAR RON
      RSD RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TOP TRY TTD TWD
      TZS UAH USD UYU UZS VED VES WST XCD XCG YER ZAR ZMW ZWG`,
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
}

const PLACES = new Map(
  Object.entries(CODES_BY_PLACES).flatMap(([places, codes]) =>
    codes.split(/\s+/).map((code) => [code, Number(places)] as const),
  ),
)

/**
 * A price in an asset is stored at this scale, whatever the asset's decimals. Those differ by chain,
 * and an invoice must stay readable after its asset has left the configuration.
 */
const ASSET_PLACES = 18

/** Whether it is an ISO 4217 code. Any other `currency` of a price is the symbol of an asset. */
export function isCurrency(code: string): boolean {
  return PLACES.has(code)
}

/** The scale of a price's minor units. To show an amount, use `formatMoney`. */
export function currencyPlaces(code: string): number {
  return PLACES.get(code) ?? ASSET_PLACES
}

/**
 * A currency has all its places. An asset has two, and as many more as the amount needs.
 *
 * @example formatMoney(5n * 10n ** 15n, 'ETH') // '0.005'
 */
export function formatMoney(minorUnits: bigint, currency: string): string {
  const fixed = formatFixed(minorUnits, currencyPlaces(currency))
  return isCurrency(currency) ? fixed : fixed.replace(/(\.\d{2,}?)0*$/, '$1')
}

/** Reads a request's amount into minor units. */
export function parseMoney(amount: string, currency: string, field = 'amount'): bigint {
  const places = currencyPlaces(currency)
  const minorUnits = parseUnits(amount, places)
  if (minorUnits !== undefined) return minorUnits
  throw invalidField(field, `has more decimal places than ${currency}'s ${places}`)
}
