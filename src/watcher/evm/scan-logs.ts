import type { Asset } from '../../core/chain.ts'
import { type Again, AWAIT_CHAIN_MS, type JobPayloads } from '../../core/jobs.ts'
import { findCheckpoint } from '../../db/queries/chains.ts'
import { ancestryOf } from '../../gateways/ancestry.ts'
import { trySnapshot } from '../../gateways/evm/snapshot.ts'
import { inTransaction } from '../../services/kernel/context.ts'
import { enqueue } from '../../services/kernel/outbox.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import { hurryWatcher } from '../../services/rails/evm/hurry.ts'
import { recordRescan } from '../progress.ts'
import { openAddressBook, readAllBlocks } from './block-range.ts'
import type { Bounds, Searcher } from './search.ts'
import { digestOf, readableAssets, treasuryAddresses } from './skip.ts'

/** Every provider allows a log query of this many blocks, so narrowing further saves nothing. */
const NARROW_BLOCKS = 10
const BLOCKS_PER_RUN = 200

type Job = JobPayloads['chain.scan-logs']

/** Has skipped blocks scanned after all, since a scan can prove that its logs are complete. */
export async function scanSkippedLogs(
  context: EvmContext,
  chain: string,
  doubts: readonly Bounds[],
): Promise<void> {
  const fromBlock = Math.min(
    ...doubts.map(({ floor, skipped }) => Math.max(floor, skipped.after) + 1),
  )
  const toBlock = Math.max(...doubts.map(({ skipped }) => skipped.through))
  if (fromBlock > toBlock) return
  const payload = { chain, fromBlock, toBlock }
  await inTransaction(context, (work) => enqueue(work, { type: 'chain.scan-logs', payload }))
}

/** The job that records what the logs of some skipped blocks show, a stretch at a time. */
export async function scanLogs(
  context: EvmContext,
  job: Job,
): Promise<Again<'chain.scan-logs'> | undefined> {
  const { db, clock } = context
  const client = context.evmClients.get(job.chain)
  // Its chain may be put back in the configuration.
  if (!client) return { runAt: clock() + AWAIT_CHAIN_MS, payload: job }
  const anchor = await findCheckpoint(db, job.chain, { atOrAbove: job.toBlock })
  const treasuries = await treasuryAddresses(db)
  if (!anchor || treasuries.length === 0) return undefined

  const assets = await readableAssets(db, client.chain)
  const book = await openAddressBook(db)
  const reached = await client.withReader(async (reader) => {
    const scanner = { reader, chain: client.chain, book, isLogsOnly: true }
    const ancestor = ancestryOf(reader, await reader.header(anchor.hash))
    const from = job.isForSweeps
      ? await firstChange({ ...scanner, ancestor, assets }, treasuries, job)
      : job.fromBlock
    if (from > job.toBlock) return job.toBlock
    const blocks = from > job.fromBlock ? NARROW_BLOCKS : BLOCKS_PER_RUN
    const last = await ancestor(Math.min(from + blocks - 1, job.toBlock))
    const range = await readAllBlocks(scanner, from, last)
    await recordRescan(context, client, reader, range)
    // A sweep of coin can have taken a payment, which only the next check of balances will show.
    if (range.chainTransfers.some(({ asset }) => !asset.address))
      await hurryWatcher(context, job.chain)
    return last.number
  })
  if (reached === job.toBlock) return undefined
  return {
    runAt: clock(),
    payload: { ...job, fromBlock: reached + 1, treasuries: undefined },
  }
}

/** The first block in which the treasuries may have changed. Past balances rule out most. */
async function firstChange(
  { reader, ancestor, assets }: Searcher & { assets: readonly Asset[] },
  holders: readonly string[],
  { fromBlock, toBlock, treasuries }: Job,
): Promise<number> {
  async function digestAt(number: number): Promise<string | undefined> {
    const at = { blockHash: (await ancestor(number)).hash }
    const snapshot = await trySnapshot(reader, { at, holders, assets })
    return snapshot && digestOf(snapshot, holders)
  }

  let [same, changed] = [fromBlock - 1, toBlock]
  const before = treasuries ?? (await digestAt(same))
  if (before === undefined) return fromBlock
  if (!treasuries && (await digestAt(toBlock)) === before) return toBlock + 1
  // Our own sweeps are in the newest blocks, whose state every node has, so the steps start small.
  for (let stride = NARROW_BLOCKS; changed - same > NARROW_BLOCKS; stride *= 2) {
    const number = Math.max(Math.floor((same + changed) / 2), changed - stride)
    const digest = await digestAt(number)
    if (digest === undefined) break
    if (digest === before) same = number
    else changed = number
  }
  return same + 1
}
