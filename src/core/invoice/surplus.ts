import { currencyPlaces, isCurrency } from '../currencies.ts'
import { baseUnitsWorth, larger, smaller, worth } from '../money.ts'
import { Ratio } from '../ratio.ts'
import type { Cashflows, Payment, Terms } from './cashflows.ts'
import { assetOf, type Funds, type Lot, quotedWorth, split } from './funds.ts'

/** The part of a transfer that pays nothing: an excess, or all of one that is not counted. */
export type Surplus = {
  cameBaseUnits: bigint
  /** What has not gone back, and is not kept. */
  leftBaseUnits: bigint
}

/**
 * Less than this is what rounding leaves: under both the dust limit and the smallest coin. An asset's
 * smallest unit is no such measure, because money in another asset is rounded far more coarsely.
 */
export function dustOf({ dustLimit, currency }: Terms): Ratio {
  return isCurrency(currency) ? dustLimit.min(minorUnitOf(currency)) : dustLimit
}

export function minorUnitOf(currency: string): Ratio {
  return Ratio.fromUnits(1n, currencyPlaces(currency))
}

type Parts = Map<Lot, bigint>

export function excessIn(funds: Funds, price: Ratio, terms: Terms): Parts {
  const excess: Parts = new Map()
  for (const { lot, excessBaseUnits } of split(funds, price))
    if (!isRounding(lot, excessBaseUnits, terms)) excess.set(lot, excessBaseUnits)
  return excess
}

/** Rounding up what is asked overshoots by less than dust, or for a card a cent. That is no excess. */
function isRounding(lot: Lot, baseUnits: bigint, { dustLimit, currency }: Terms): boolean {
  return quotedWorth({ ...lot, baseUnits }).isBelow(dustLimit.max(minorUnitOf(currency)))
}

export function uncountedIn({ lots }: Funds): Parts {
  return new Map(lots.filter(({ quote }) => !quote).map((lot) => [lot, lot.baseUnits]))
}

export function surplusOf(
  cashflows: Cashflows,
  { came, left }: { came: Parts; left: Parts },
): Map<string, Surplus> {
  const surplus = new Map<string, Surplus>()
  for (const [{ payment }, cameBaseUnits] of came) {
    surplus.set(payment.id, { cameBaseUnits, leftBaseUnits: 0n })
  }
  for (const [{ payment }, leftBaseUnits] of left) {
    const cameBaseUnits = surplus.get(payment.id)?.cameBaseUnits ?? 0n
    surplus.set(payment.id, { cameBaseUnits, leftBaseUnits })
  }
  if (cashflows.kept.length === 0) return surplus

  setKeptAside(cashflows, surplus, [...left.keys()])
  for (const lot of left.keys()) {
    const own = surplus.get(lot.payment.id)
    if (own && lot.quote && isRounding(lot, own.leftBaseUnits, cashflows.terms))
      own.leftBaseUnits = 0n
  }
  return surplus
}

/**
 * Coin can come back from a reorg merged or split into other transfers, which can move an excess
 * too. What was kept of a transfer that no longer has it is then kept of that coin.
 */
function setKeptAside(
  { payments, kept }: Cashflows,
  surplus: Map<string, Surplus>,
  lots: readonly Lot[],
): void {
  const byId = new Map(payments.map((payment) => [payment.id, payment]))
  const coin = lots.filter(({ payment }) => isCoin(payment))
  function setAside(id: string, baseUnits: bigint): bigint {
    const own = surplus.get(id)
    const taken = smaller(own?.leftBaseUnits ?? 0n, baseUnits)
    if (own) own.leftBaseUnits -= taken
    return taken
  }

  const rests = kept.map((one) => {
    const came = surplus.get(one.transferId)?.cameBaseUnits ?? 0n
    const own = larger(came, setAside(one.transferId, one.amountBaseUnits))
    return { ...one, amountBaseUnits: one.amountBaseUnits - own }
  })
  if (!payments.some((payment) => isCoin(payment) && payment.state === 'reorged')) return
  for (const { transferId, amountBaseUnits, isExcess } of rests) {
    const from = byId.get(transferId)
    let moved = amountBaseUnits
    if (!from || (from.state === 'reorged' && from.tokenAddress)) continue
    // What has taken its place came after it, and earlier coin may have exceptions of its own.
    const isLater = ({ payment }: Lot): boolean =>
      payments.indexOf(payment) > payments.indexOf(from)
    const heirs =
      moved > 0n ? [...coin.filter(isLater), ...coin.filter((lot) => !isLater(lot))] : []
    for (const { payment, quote } of heirs) {
      if (moved <= 0n) break
      // An excess that still stands has not come back as late money.
      if (!quote && from.state !== 'reorged') continue
      if (assetOf(payment) === assetOf(from)) moved -= setAside(payment.id, moved)
      else if (isExcess && quote && from.price) {
        const value = worth(moved, from.decimals, from.price)
        const taken = setAside(payment.id, baseUnitsWorth(value, payment.decimals, quote))
        moved -= baseUnitsWorth(worth(taken, payment.decimals, quote), from.decimals, from.price)
      }
    }
  }
}

function isCoin({ method, tokenAddress }: Payment): boolean {
  return method === 'crypto' && tokenAddress === null
}
