import type {
  Address,
  Asset,
  BlockHeader,
  BlockRef,
  Chain,
  ChainTransfer,
  CoinBalance,
  Hash,
} from '../core/chain.ts'
import { branchesDiffer } from '../gateways/rpc-error.ts'

/** One chain as the watcher sees it. Each family of chains implements this, in a folder of its own. */
export type Source = {
  chain: Chain
  /** Runs a task against one node, and if it fails, against each of the others in turn. */
  withReader<Result>(task: (reader: BlockReader) => Promise<Result>): Promise<Result>
  /** Moves on from a node that answers, but has no news. */
  preferNext(): void
  /** Whether money in an asset that no invoice has offered yet can be valued as it is configured. */
  verifyAsset(asset: Asset): Promise<boolean>
  /**
   * Checks what was recorded for some invoices by other means than reading blocks, and repairs it.
   * Gives those that may still hold more than was recorded.
   */
  reconcile(invoiceIds: readonly string[]): Promise<Set<string>>
  /** How many invoices a round of reconciliation takes. */
  reconcileBatch: number
  /** The invoices that `reconcile` has not finished with, and whether its last try failed. */
  unfinished(): { invoiceId: string; hasFailed: boolean }[]
  /** Asks whether these addresses have changed since the last skip. Gives nothing if it cannot tell. */
  glance(addresses: readonly Address[]): Promise<Glance | undefined>
}

export type Glance = { hasChanged: boolean; headTimeMs: number }

/** One node. A header that is passed to it is one that it gave. */
export type BlockReader = {
  /** Safe to log. */
  name: string
  header(at: number | Hash | 'latest' | 'safe' | 'finalized'): Promise<BlockHeader>
  /** The hash at some height below a block, if the node can tell in one call. */
  ancestorHash?(top: Hash, number: number): Promise<Hash | undefined>
  /** Throws if the node serves another chain. */
  verifyChain(): Promise<void>
  /** Reads from block `from` towards `limit`, as far as the node allows at once. */
  readRange(from: number, limit: BlockHeader): Promise<BlockRange>
  /**
   * Shows that the cursor can move to `head` with the blocks between unread, as `reconcile` can find
   * what they held. Gives nothing if they must be read, or if that is cheaper.
   */
  skip(cursor: BlockRef, head: BlockHeader): Promise<Skip | undefined>
  /** After a reorg, finds again any coin of these invoices that the new blocks would not show. */
  coinBalances(tip: BlockHeader, invoiceIds: string[]): Promise<CoinBalance[]>
}

/** Consecutive blocks of one branch, and what they moved into and out of deposit addresses. */
export type BlockRange = {
  /** The hash of the block before its first. If that is not the one expected, the chain has forked. */
  parentHash: Hash
  tip: BlockHeader
  chainTransfers: ChainTransfer[]
  /** If not, the blocks may hide a payment that only `reconcile` can find. */
  isComplete: boolean
}

export type Skip = {
  /** A digest of what the treasuries hold at the head. While it stays the same, nothing was swept. */
  treasuries: string
  /** After a long skip, a block not far below the head, so that a reorg need not read it all. */
  waypoint?: BlockRef
  /** The invoices that were watched up to the head. Reaching it can end some of them. */
  invoiceIds: string[]
}

/** Extends a range until it ends at `last`. */
export async function readOnTo(
  last: BlockRef,
  start: BlockRange,
  readFrom: (number: number) => Promise<BlockRange>,
): Promise<BlockRange> {
  let range = start
  while (range.tip.number < last.number) {
    const more = await readFrom(range.tip.number + 1)
    if (more.parentHash !== range.tip.hash) throw branchesDiffer(range.tip.number)
    range = {
      parentHash: range.parentHash,
      tip: more.tip,
      chainTransfers: [...range.chainTransfers, ...more.chainTransfers],
      isComplete: range.isComplete && more.isComplete,
    }
  }
  return range
}
