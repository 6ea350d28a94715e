import { type BlockRef, type CoinBalance, nativeAsset } from '../core/chain.ts'
import type { Session } from '../db/database.ts'
import { findCheckpoint } from '../db/queries/chains.ts'
import { findInvoices, invoicesPaidAfterBlock } from '../db/queries/invoices.ts'
import type { Row } from '../db/schema/tables.ts'
import { ancestryOf, areOnOneBranch } from '../gateways/ancestry.ts'
import type { Header } from '../gateways/evm/answers.ts'
import { readBalances } from '../gateways/evm/balances.ts'
import { verifyChainId } from '../gateways/evm/inspect.ts'
import { branchesDiffer, isFault } from '../gateways/rpc-error.ts'
import { type BlockRange, readBlockRange, type Scanner } from './evm/block-range.ts'
import { findFork } from './find-fork.ts'
import type { Progress } from './progress.ts'

/** After a reorg, how far past the old tip to look for its payments before giving them up. */
const REORG_MARGIN_BLOCKS = 128

export type Reading = Scanner & { db: Session; cursor: Row<'cursors'>; head: Header }

export type Advance = Progress & { isFullyTraced: boolean }

type Branch = BlockRange & { forkNumber: number }
type PaidAfterFork = Awaited<ReturnType<typeof invoicesPaidAfterBlock>>

/** Reads on from the cursor. If the chain has left the cursor's branch, it reads the new one. */
export async function readNext(reading: Reading): Promise<Advance> {
  const { cursor, head } = reading
  const next =
    head.number > cursor.number && (await readBlockRange(reading, cursor.number + 1, head))
  if (next && next.parentHash === cursor.hash) {
    return { ...next, cursor, balances: [], confirmedThrough: await finalDepth(reading, next.tip) }
  }

  const branch = await readNewBranch(reading)
  const paid = await invoicesPaidAfterBlock(reading.db, {
    chain: reading.chain.id,
    number: branch.forkNumber,
  })
  const forkNumber = await narrowFork(reading, branch, paid)
  const balances = await coinAfterReorg(reading, branch.tip, paid)
  const confirmedThrough = await finalDepth(reading, branch.tip, forkNumber)
  return { ...branch, forkNumber, balances, cursor, confirmedThrough }
}

/** The last block whose transfers are final, once the cursor is at `tip`. */
export async function finalDepth(
  { db, reader, chain, cursor }: Reading,
  tip: BlockRef,
  forkNumber = cursor.number,
): Promise<number> {
  if (typeof chain.confirmations === 'number') return tip.number - chain.confirmations + 1
  const tagged = await reader.header(chain.confirmations)
  const earlier = Math.min(cursor.confirmedThrough, forkNumber)
  const number = Math.min(tagged.number, tip.number)
  if (number <= earlier) return earlier

  // The tag says nothing about our branch unless it is on it.
  const checkpoint = await findCheckpoint(db, chain.id, { atOrAbove: number })
  const ours = checkpoint && checkpoint.number <= forkNumber ? checkpoint : tip
  return (await areOnOneBranch(reader, ours, tagged)) ? number : earlier
}

async function readNewBranch(reading: Reading): Promise<Branch> {
  const { reader, chain, cursor, head } = reading
  // Another chain behind the same URL would look like a very deep reorg.
  await verifyChainId(reader, chain)
  const last = Math.min(head.number, cursor.number + REORG_MARGIN_BLOCKS)
  const limit = last === head.number ? head : await reader.header(last)

  // A node that is still on the old branch can vouch for a checkpoint that has gone. The new
  // branch's own parent hash shows that, and the search goes on below it.
  let fork = await findFork(reading, cursor.number)
  let branch = await readBlockRange(reading, fork.number + 1, limit)
  while (branch.parentHash !== fork.hash) {
    fork = await findFork(reading, fork.number)
    branch = await readBlockRange(reading, fork.number + 1, limit)
  }

  while (branch.tip.number < last) {
    const more = await readBlockRange(reading, branch.tip.number + 1, limit)
    if (more.parentHash !== branch.tip.hash) throw branchesDiffer(branch.tip.number)
    branch = {
      ...more,
      chainTransfers: [...branch.chainTransfers, ...more.chainTransfers],
      isFullyTraced: branch.isFullyTraced && more.isFullyTraced,
    }
  }
  return { ...branch, forkNumber: fork.number }
}

/**
 * The checkpoint that was found can be well below the fork. A payment in a block that has stayed
 * must not depend on being read a second time, as a provider may leave it out.
 */
async function narrowFork(
  { reader }: Reading,
  branch: Branch,
  paid: PaidAfterFork,
): Promise<number> {
  const ancestor = ancestryOf(reader, branch.tip)
  let { forkNumber } = branch
  for (const { blockNumber, blockHash } of paid) {
    if (blockNumber <= forkNumber || blockNumber > branch.tip.number) continue
    if ((await ancestor(blockNumber)).hash === blockHash) forkNumber = blockNumber
  }
  return forkNumber
}

/** Without traces, only a balance finds again the coin that a contract sent. */
async function coinAfterReorg(
  { db, reader, chain }: Reading,
  tip: Header,
  paid: PaidAfterFork,
): Promise<CoinBalance[]> {
  const asset = nativeAsset(chain)
  const coin = paid.filter(({ tokenAddress }) => tokenAddress === null)
  if (!asset || coin.length === 0) return []

  const invoices = await findInvoices(
    db,
    coin.map(({ id }) => id),
  )
  try {
    const held = await readBalances(
      reader,
      tip.hash,
      invoices.map(({ address }) => address),
      [asset],
    )
    // When the coin came is not known, and the doubt must not make it late.
    return invoices.map(({ address: deposit, createdAt }) => ({
      deposit,
      asset,
      amountBaseUnits: held(deposit, asset),
      block: { ...tip, timeMs: createdAt },
    }))
  } catch (error) {
    // The node may not keep that block's state. Reconciliation then finds the coin again.
    if (isFault(error, 'refused', 'doubtful')) return []
    throw error
  }
}
