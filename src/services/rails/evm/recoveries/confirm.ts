import type { EvmChain } from '../../../../core/chain.ts'
import type { Again, JobPayloads } from '../../../../core/jobs.ts'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../../core/time.ts'
import { holdAnchor } from '../../../../db/queries/chains.ts'
import { findRow, lockRow, updateRow } from '../../../../db/queries/rows.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import type { Endpoint } from '../../../../gateways/evm/client.ts'
import { findReceipt } from '../../../../gateways/evm/sending.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { reverseRecovery } from '../../../payments/ledger/recoveries.ts'
import type { EvmContext } from '../context.ts'
import { finalityOf } from '../finality.ts'
import { recoveryIn } from './book.ts'

/** How long a recovery that a reorg has undone is looked for. */
const GIVE_UP_AFTER_MS = 7 * DAY_MS

type Check = { context: EvmContext; reader: Endpoint; chain: EvmChain; recovery: Row<'recoveries'> }

/** The job that keeps a recovery in the ledger exactly while the watched branch has it. */
export async function confirmRecovery(
  context: EvmContext,
  { recoveryId, undoneAt }: JobPayloads['recovery.confirm'],
): Promise<Again<'recovery.confirm'> | undefined> {
  const recovery = await findRow(context.db, 'recoveries', recoveryId)
  const client = recovery && context.evmClients.get(recovery.chain)
  if (!recovery || !client) return undefined
  const { chain } = client
  const isUndone = recovery.blockHash === null
  const look = isUndone ? bookIfFinal : reverseIfOrphaned
  if (await client.withReader((reader) => look({ context, reader, chain, recovery })))
    return undefined

  const now = context.clock()
  const payload = { recoveryId, undoneAt: isUndone ? (undoneAt ?? now) : undefined }
  const waitedMs = now - (payload.undoneAt ?? now)
  if (waitedMs > GIVE_UP_AFTER_MS) return undefined
  return { runAt: now + (waitedMs < HOUR_MS ? chain.pollIntervalMs : MINUTE_MS), payload }
}

/** True once the watcher has read its block, and so will report a reorg of it. */
async function reverseIfOrphaned({ context, reader, chain, recovery }: Check): Promise<boolean> {
  const block = { number: recovery.blockNumber ?? 0, hash: recovery.blockHash ?? '0x' }
  const finality = await finalityOf(context.db, reader, chain.id, block)
  if ('anchor' in finality)
    return inTransaction(context, async (work) => !!(await holdAnchor(work.tx, finality.anchor)))
  if (finality.is === 'not_reached') return false
  await inTransaction(context, async (work) => {
    await lockRow(work.tx, 'invoices', recovery.invoiceId)
    if ((await findRow(work.tx, 'recoveries', recovery.id))?.blockHash !== block.hash) return
    await updateRow(work.tx, 'recoveries', recovery.id, { blockNumber: null, blockHash: null })
    await reverseRecovery(work, recovery)
  })
  return false
}

async function bookIfFinal(check: Check): Promise<boolean> {
  const { context, reader, chain, recovery } = check
  const receipt = await findReceipt(reader, recovery.txHash)
  if (!receipt) return false
  const block = { number: receipt.blockNumber, hash: receipt.blockHash }
  const finality = await finalityOf(context.db, reader, chain.id, block)
  if (finality.is !== 'final') return false
  const { book } = await recoveryIn(check, receipt, recovery)
  return inTransaction(context, async (work) => {
    if (!(await holdAnchor(work.tx, finality.anchor))) return false
    await book(work)
    return true
  })
}
