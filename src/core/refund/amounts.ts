import type { Money } from '../invoice/cashflows.ts'
import { worth } from '../money.ts'
import { Ratio } from '../ratio.ts'

export function isSameAsset(a: Pick<Money, 'chain' | 'tokenAddress'>, b: typeof a): boolean {
  return a.chain === b.chain && a.tokenAddress === b.tokenAddress
}

export function total(amounts: readonly { amountBaseUnits: bigint }[]): bigint {
  return amounts.reduce((sum, { amountBaseUnits }) => sum + amountBaseUnits, 0n)
}

export function worthOfAll(
  amounts: readonly Pick<Money, 'amountBaseUnits' | 'decimals' | 'price'>[],
): Ratio {
  return Ratio.sum(
    amounts.map(({ amountBaseUnits, decimals, price }) =>
      worth(amountBaseUnits, decimals, price ?? Ratio.ZERO),
    ),
  )
}
