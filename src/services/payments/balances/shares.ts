import { currencyPlaces } from '../../../core/currencies.ts'
import { split } from '../../../core/invoice/funds.ts'
import { smaller } from '../../../core/money.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'

export type Shares = { held: bigint; stripe: bigint; crypto: bigint }

/** What each method pays of the price that is in hand, in minor units. An excess is no credit. */
export function shares(record: InvoiceRecord, of: 'received' | 'confirmed'): Shares {
  const places = currencyPlaces(record.invoice.currency)
  const money = positionOf(record, { onlyConfirmed: of === 'confirmed' })
  const charge = split(money.funds, money.priceLeft).find(
    ({ lot }) => lot.payment.method === 'card',
  )
  const inHand = money.priceHeld.floorUnits(places)
  const held = smaller(money.fromBalance.floorUnits(places), inHand)
  const stripe = smaller(charge?.towardsPrice.ceilUnits(places) ?? 0n, inHand - held)
  return { held, stripe, crypto: inHand - held - stripe }
}
