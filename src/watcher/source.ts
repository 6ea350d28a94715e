import type { Asset, BlockHeader, Chain, ChainTransfer, CoinBalance, Hash } from '../core/chain.ts'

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
  /** How many invoices `reconcile` takes at once. */
  reconcileBatch: number
}

/** One node. A header that is passed to it is one that it gave. */
export type BlockReader = {
  /** Safe to log. */
  name: string
  header(at: number | Hash | 'latest' | 'safe' | 'finalized'): Promise<BlockHeader>
  /** Throws if the node serves another chain. */
  verifyChain(): Promise<void>
  /** Reads from block `from` towards `limit`, as far as the node allows at once. */
  readRange(from: number, limit: BlockHeader): Promise<BlockRange>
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
