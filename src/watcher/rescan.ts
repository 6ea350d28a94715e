import type { ChainTransfer, Hex } from '../core/chain.ts'
import { invalidField, Refusal } from '../core/errors.ts'
import { type Again, AWAIT_CHAIN_MS, type JobPayloads } from '../core/jobs.ts'
import type { Session } from '../db/database.ts'
import { allCursors } from '../db/queries/chains.ts'
import { invoiceIdsAt } from '../db/queries/invoices.ts'
import type { EvmClient } from '../gateways/evm/client.ts'
import { findReceipt } from '../gateways/evm/sending.ts'
import { branchesDiffer } from '../gateways/rpc-error.ts'
import type { Context, Work } from '../services/kernel/context.ts'
import { enqueue } from '../services/kernel/outbox.ts'
import { unknownChain, usingChain } from '../services/rails/evm/context.ts'
import { finalityOf } from '../services/rails/evm/finality.ts'
import { openAddressBook } from './evm/address-book.ts'
import { type BlockRange, readBlock, readBlockRange, type Scanner } from './evm/block-range.ts'
import { recordRepair } from './progress.ts'

export type Rescan = JobPayloads['chain.rescan']

export type TransactionCheck = {
  outcome: 'not_mined' | 'not_reached' | 'failed' | 'no_deposit' | 'recorded'
  blockNumber: number | null
  invoiceIds: string[]
}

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
  await enqueue(work, { type: 'chain.rescan', payload, runAt: work.now })
  return payload
}

/** Reads one stretch each time it runs, so a restart resumes where it was. */
export async function rescanBlocks(
  context: Context,
  job: Rescan,
): Promise<Again<'chain.rescan'> | undefined> {
  const client = context.evmClients.get(job.chain)
  // Its chain may be put back in the configuration.
  if (!client) return { runAt: context.clock() + AWAIT_CHAIN_MS, payload: job }
  const toBlock = Math.min(job.toBlock, await cursorNumber(context.db, job.chain))
  if (job.fromBlock > toBlock) return undefined

  const { tip } = await readAgain(context, client, async (scanner) =>
    readBlockRange(scanner, job.fromBlock, await scanner.reader.header(toBlock)),
  )
  if (tip.number < toBlock)
    return { runAt: context.clock(), payload: { ...job, fromBlock: tip.number + 1 } }
  context.log.info({ chain: job.chain, toBlock }, 'Rescan finished')
  return undefined
}

/** Answers "I paid, and here is the hash": reads that transaction's block from its receipts. */
export function checkTransaction(
  context: Context,
  chain: string,
  txHash: Hex,
): Promise<TransactionCheck> {
  return usingChain(context, chain, async (client) => {
    const mined = await client.withReader((reader) => findReceipt(reader, txHash))
    if (!mined) return { outcome: 'not_mined', blockNumber: null, invoiceIds: [] }
    const none = { blockNumber: mined.blockNumber, invoiceIds: [] }
    if (mined.status !== 1) return { outcome: 'failed', ...none }
    if (mined.blockNumber > (await cursorNumber(context.db, chain)))
      return { outcome: 'not_reached', ...none }

    const { chainTransfers } = await readAgain(context, client, async (scanner) =>
      readBlock(scanner, await scanner.reader.header(mined.blockHash)),
    )
    const isPayment = (s: ChainTransfer): boolean => s.txHash === txHash && s.direction === 'in'
    const paid = await invoiceIdsAt(
      context.db,
      chainTransfers.filter(isPayment).map((s) => s.deposit),
    )
    return {
      ...none,
      outcome: paid.length > 0 ? 'recorded' : 'no_deposit',
      invoiceIds: paid.map(({ id }) => id),
    }
  })
}

/** Records a stretch only if it is on the branch that the cursor is on. */
async function readAgain(
  context: Context,
  { chain, withReader }: EvmClient,
  read: (scanner: Scanner) => Promise<BlockRange>,
): Promise<BlockRange> {
  const book = await openAddressBook(context.db)
  return withReader(async (reader) => {
    const stretch = await read({ reader, chain, book })
    const { tip, chainTransfers } = stretch
    const finality = await finalityOf(context.db, reader, chain.id, tip)
    const isRecorded =
      'anchor' in finality &&
      (await recordRepair(context, chain, finality.anchor, { chainTransfers, balances: [] }))
    if (!isRecorded) throw branchesDiffer(tip.number)
    return stretch
  })
}

async function cursorNumber(session: Session, chain: string): Promise<number> {
  const cursor = (await allCursors(session)).get(chain)
  if (!cursor) throw new Refusal('conflict', `No block of ${chain} has been read yet.`)
  return cursor.number
}
