import { pad } from 'viem'
import type { Address, Asset, BlockRef, CoinBalance } from '../../core/chain.ts'
import { asHex, lowerHex } from '../../core/evm.ts'
import { type Movements, recordedBalance } from '../../core/holdings.ts'
import type { Ancestry } from '../../gateways/ancestry.ts'
import type { Header } from '../../gateways/evm/answers.ts'
import { readBalances } from '../../gateways/evm/balances.ts'
import { FACTORY_ADDRESS } from '../../gateways/evm/factory.ts'
import { COIN_SWEPT, TRANSFER } from '../../gateways/evm/topics.ts'
import { branchesDiffer, isFault } from '../../gateways/rpc-error.ts'
import type { Activity } from '../progress.ts'
import { readBlock, type Scanner } from './block-range.ts'

const MAX_LOG_QUERIES = 200
const SHORTEST_RANGE_CAP = 5
/** Arrivals of coin to tell apart at one address in one search. Any more are found as one. */
const MAX_ARRIVALS = 8

/** One asset at one address, whose balance at the cursor is not what was recorded. */
export type Discrepancy = {
  deposit: Address
  asset: Asset
  actualBaseUnits: bigint
  movements: Movements
  cursor: BlockRef
  /** A block up to which nothing can have been missed. */
  floor: number
  invoiceCreatedAt: number
}

type Search = Scanner & { ancestor: Ancestry<Header> }

/** Looks for the transfers or the sweeps that were missed. */
export async function searchFor(search: Search, discrepancy: Discrepancy): Promise<Activity> {
  const { asset, actualBaseUnits, cursor } = discrepancy
  const isSurplus = surplusAt(search, discrepancy, cursor.number, actualBaseUnits) > 0n
  const balances = isSurplus && !asset.address ? await findArrivals(search, discrepancy) : []
  const numbers =
    balances.length > 0
      ? balances.map(({ block }) => block.number)
      : await blocksWithLogs(search, discrepancy, isSurplus)

  const chainTransfers = []
  for (const number of numbers) {
    const stretch = await readBlock(search, await search.ancestor(number))
    chainTransfers.push(...stretch.chainTransfers)
  }
  return { chainTransfers, balances }
}

/** Newest first, as far back as the limit on queries allows. */
async function blocksWithLogs(
  { reader, ancestor }: Search,
  { deposit, asset, cursor, floor }: Discrepancy,
  isSurplus: boolean,
): Promise<number[]> {
  const party = [pad(asHex(deposit))]
  const filter = {
    address: [asset.address ?? FACTORY_ADDRESS],
    topics: [[asset.address ? TRANSFER : COIN_SWEPT], ...(isSurplus ? [null, party] : [party])],
  }
  const numbers = new Set<number>()
  let [to, blocks] = [cursor.number, cursor.number - floor]
  for (let queries = 0; to > floor && queries < MAX_LOG_QUERIES; queries++) {
    const from = Math.max(floor + 1, to - blocks + 1)
    try {
      for (const log of await reader.logs({ ...filter, from, to })) {
        const block = await ancestor(Number(log.blockNumber))
        if (block.hash !== lowerHex(log.blockHash)) throw branchesDiffer(block.number)
        numbers.add(block.number)
      }
      to = from - 1
    } catch (error) {
      if (!isFault(error, 'refused')) throw error
      // A block that is too much even alone is read from its receipts.
      if (from === to) numbers.add(to--)
      blocks = Math.min(Math.ceil(blocks / 2), Math.max(reader.range.blocks(), SHORTEST_RANGE_CAP))
    }
  }
  return [...numbers].sort((a, b) => a - b)
}

/**
 * Bisects on past balances for the blocks in which unrecorded coin arrived. Where the node has no
 * state that old, the coin gets the oldest block that shows it, and is taken to have come on time.
 */
async function findArrivals(search: Search, discrepancy: Discrepancy): Promise<CoinBalance[]> {
  const { deposit, asset, actualBaseUnits, cursor, floor } = discrepancy
  const newest = { deposit, asset, amountBaseUnits: actualBaseUnits, block: cursor }
  const surplusIn = ({ block, amountBaseUnits }: CoinBalance): bigint =>
    surplusAt(search, discrepancy, block.number, amountBaseUnits)

  async function balanceAt(number: number): Promise<CoinBalance | undefined> {
    const block = await search.ancestor(number)
    try {
      const sheet = await readBalances(search.reader, block.hash, [deposit], [asset])
      return { deposit, asset, amountBaseUnits: sheet(deposit, asset), block }
    } catch (error) {
      if (isFault(error, 'refused', 'doubtful')) return undefined
      throw error
    }
  }

  const arrivals: CoinBalance[] = []
  let [explained, earliestMs] = [0n, discrepancy.invoiceCreatedAt]
  while (explained < surplusIn(newest) && arrivals.length < MAX_ARRIVALS) {
    let [before, first, isExact] = [arrivals.at(-1)?.block.number ?? floor, newest, true]
    // Coin is usually found a block or two after it came, so the steps back start small.
    for (let stride = 1; first.block.number - before > 1; stride *= 2) {
      const middle = Math.ceil((before + first.block.number) / 2)
      const number = Math.max(middle, first.block.number - stride)
      const balance = await balanceAt(number)
      if (balance && surplusIn(balance) > explained) first = balance
      else [before, isExact] = [number, balance !== undefined]
    }
    explained = surplusIn(first)
    earliestMs = isExact ? first.block.timeMs : Math.min(earliestMs, first.block.timeMs)
    arrivals.push({ ...first, block: { ...first.block, timeMs: earliestMs } })
  }
  return explained < surplusIn(newest) ? [...arrivals, newest] : arrivals
}

function surplusAt(
  { chain }: Search,
  discrepancy: Discrepancy,
  blockNumber: number,
  held: bigint,
): bigint {
  const at = { chain: chain.id, tokenAddress: discrepancy.asset.address, blockNumber }
  return held - recordedBalance(discrepancy.movements, at)
}
