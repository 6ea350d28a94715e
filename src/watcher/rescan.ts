import { invalidField, unknownChain } from '../core/errors.ts'
import { type Again, AWAIT_CHAIN_MS, type JobPayloads } from '../core/jobs.ts'
import { cursorNumber } from '../db/queries/chains.ts'
import type { Work } from '../services/kernel/context.ts'
import { enqueue } from '../services/kernel/outbox.ts'
import type { AppContext } from '../services/rails/all.ts'
import { sourceOf } from './families.ts'
import { recordRescan } from './progress.ts'

export type Rescan = JobPayloads['chain.rescan']

/** Has a job read blocks again. It adds what was missed, and counts nothing twice. */
export async function requestRescan(
  work: Work,
  request: Omit<Rescan, 'toBlock'> & Partial<Rescan>,
): Promise<Rescan> {
  const { chain, fromBlock } = request
  if (!work.chains.has(chain)) throw unknownChain(work.chains)
  const reached = await cursorNumber(work.tx, chain)
  const toBlock = request.toBlock ?? reached
  if (toBlock > reached) throw invalidField('toBlock', `is past the last block read, ${reached}`)
  if (fromBlock > toBlock)
    throw invalidField('fromBlock', `is past the end of the range, ${toBlock}`)
  const payload = { chain, fromBlock, toBlock }
  await enqueue(work, { type: 'chain.rescan', payload })
  return payload
}

/** Reads one range each time it runs, so a restart resumes where it was. */
export async function rescanBlocks(
  context: AppContext,
  job: Rescan,
): Promise<Again<'chain.rescan'> | undefined> {
  const chain = context.chains.get(job.chain)
  // Its chain may be put back in the configuration.
  if (!chain) return { runAt: context.clock() + AWAIT_CHAIN_MS, payload: job }
  const toBlock = Math.min(job.toBlock, await cursorNumber(context.db, job.chain))
  if (job.fromBlock > toBlock) return undefined

  const source = sourceOf(context, chain)
  const { tip } = await source.withReader(async (reader) => {
    const range = await reader.readRange(job.fromBlock, await reader.header(toBlock))
    await recordRescan(context, source, reader, range)
    return range
  })
  if (tip.number < toBlock)
    return { runAt: context.clock(), payload: { ...job, fromBlock: tip.number + 1 } }
  context.log.info({ chain: job.chain, toBlock }, 'Rescan finished')
  return undefined
}
