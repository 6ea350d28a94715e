import type { Address, Asset, BlockRef, ChainTransfer, CoinBalance } from '../../core/chain.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Ancestry } from '../../gateways/ancestry.ts'
import type { Header } from '../../gateways/evm/answers.ts'
import type { Scanner } from './block-range.ts'

/** One asset at one address, whose balance at the cursor is not what was recorded. */
export type Discrepancy = {
  deposit: Address
  asset: Asset
  actualBaseUnits: bigint
  /** Actual less recorded. */
  differenceBaseUnits: bigint
  movements: { transfers: readonly Row<'transfers'>[]; outflows: readonly Row<'outflows'>[] }
  cursor: BlockRef
  invoice: Pick<Row<'invoices'>, 'createdAt' | 'status'>
}

/** A balance that the records do not explain. If not exact, it changed in that block or before. */
export type Change = CoinBalance & { isExact: boolean }

/** The blocks that a search may look in. */
export type Bounds = {
  /** A block up to which nothing can have been missed. */
  floor: number
  /** The blocks after `after`, up to `through`, may never have been read. */
  skipped: { after: number; through: number }
  /** When the address was last seen without the money. */
  checkedAtMs?: number
}

/**
 * The search for what a discrepancy is missing. It can outlast many steps and failures, and keeps
 * its place. It tries the newest logs, then past balances, and then whatever is older.
 */
export type Search = Bounds & {
  discrepancy: Discrepancy
  /** Where it began. Its bounds are worth nothing if that block goes, or its records change. */
  origin: Pick<Discrepancy, 'cursor' | 'actualBaseUnits'>
  stage: 'newest' | 'balances' | 'older' | 'done'
  /** The newest block that this stage has yet to look in. */
  next: number
  /** How many more queries this stage may make. */
  allowance: number
  /** Log queries went through the skipped blocks in vain, and may have been cut short. */
  doubtsLogs?: boolean
  /** For how long past balances have been asked for in vain. */
  waitedMs: number
  /** What past balances have shown, which the node may not be able to show again. */
  changes?: Change[]
  /** The same from an earlier search for this holding. They hold if their blocks have stayed. */
  leads?: Change[]
  chainTransfers: ChainTransfer[]
  balances: CoinBalance[]
}

/** One node, and the cursor's branch. */
export type Searcher = Scanner & { ancestor: Ancestry<Header> }

/** Native coin arrives with no log. Everything else has one. */
export function isCoinArrival({ asset, differenceBaseUnits }: Discrepancy): boolean {
  return !asset.address && differenceBaseUnits > 0n
}

/** Gives each search the transfers that concern it, and ends those that they explain. */
export function shareOut(searches: readonly Search[], found: readonly ChainTransfer[]): void {
  for (const search of searches) {
    const { deposit, asset } = search.discrepancy
    for (const transfer of found) {
      if (transfer.deposit !== deposit || transfer.asset.address !== asset.address) continue
      // A second reading is from receipts, and may correct the first.
      const others = search.chainTransfers.filter((earlier) => !isSame(earlier, transfer))
      search.chainTransfers = [...others, transfer]
    }
    if (isExplained(search)) Object.assign(search, { stage: 'done', doubtsLogs: false })
  }
}

function isSame(a: ChainTransfer, b: ChainTransfer): boolean {
  return a.txHash === b.txHash && a.ordinal === b.ordinal && a.direction === b.direction
}

/** Finding more than was missing also ends a search. The rest is then a discrepancy of its own. */
function isExplained({ discrepancy, chainTransfers }: Search): boolean {
  const { asset, differenceBaseUnits, movements } = discrepancy
  let missing = differenceBaseUnits
  for (const { direction, txHash, ordinal, amountBaseUnits } of chainTransfers) {
    const recorded = (direction === 'in' ? movements.transfers : movements.outflows).find(
      ({ identity, tokenAddress, state }) =>
        tokenAddress === asset.address &&
        state !== 'reorged' &&
        identity.endsWith(`:${txHash}:${ordinal}`),
    )
    const news = amountBaseUnits - (recorded?.amountBaseUnits ?? 0n)
    missing -= direction === 'in' ? news : -news
  }
  return differenceBaseUnits > 0n ? missing <= 0n : missing >= 0n
}
