import type { Address } from './chain.ts'

type Movement = {
  chain: string
  tokenAddress: Address | null
  blockNumber: number
  amountBaseUnits: bigint
  state?: string
}

/** What has been recorded as reaching one deposit address, and as leaving it. */
export type Movements = { transfers: readonly Movement[]; outflows: readonly Movement[] }

/** One asset on one chain, at the end of a block. */
export type AssetAtBlock = Pick<Movement, 'chain' | 'tokenAddress' | 'blockNumber'>

/** What the address should hold, if the records are complete. */
export function recordedBalance({ transfers, outflows }: Movements, at: AssetAtBlock): bigint {
  const sum = (movements: readonly Movement[]): bigint =>
    movements
      .filter(({ chain, tokenAddress }) => chain === at.chain && tokenAddress === at.tokenAddress)
      .filter(({ state, blockNumber }) => state !== 'reorged' && blockNumber <= at.blockNumber)
      .reduce((total, { amountBaseUnits }) => total + amountBaseUnits, 0n)
  return sum(transfers) - sum(outflows)
}
