import type { BlockRef, Chain, ChainTransfer, CoinBalance } from '../core/chain.ts'
import { withoutFormer } from '../core/former-ids.ts'
import { groupBy } from '../core/group-by.ts'
import { NO_RATES, type Rates } from '../core/rates.ts'
import {
  type Anchor,
  deleteCheckpointsAbove,
  holdAnchor,
  insertCursorIfMissing,
  moveCursor,
  thinCheckpoints,
} from '../db/queries/chains.ts'
import { invoiceIdsAt, invoicesAffectedBy } from '../db/queries/invoices.ts'
import { finishedAfterBlock } from '../db/queries/money-out.ts'
import { insertRow } from '../db/queries/rows.ts'
import type { Row } from '../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../services/kernel/context.ts'
import { enqueue } from '../services/kernel/outbox.ts'
import { admitArrivals } from '../services/payments/invoices/stored-assets.ts'
import { lockRecords } from '../services/payments/records/invoice.ts'
import { applyChainUpdate } from '../services/payments/settlement/transfers.ts'
import { scheduleDrive } from '../services/rails/evm/operator-queue.ts'

/** Every checkpoint in the last this many blocks is kept, and one per this many before that. */
const CHECKPOINT_SPACING = 1_000

export type Evidence = {
  chainTransfers: readonly ChainTransfer[]
  balances: readonly CoinBalance[]
}

/** A stretch of chain that has been read in full. */
export type Progress = Evidence & {
  /** Where the cursor stood when the reading began. */
  cursor: BlockRef
  /** After a reorg, the last block that both branches share. The stretch starts after it. */
  forkNumber?: number
  tip: BlockRef
  confirmedThrough: number
}

/**
 * Moves the cursor and records what it passed in one transaction, so no block is skipped or
 * counted twice. A reorg's losses and the new branch's transfers land together, so a payment that
 * is on both branches never seems to have gone.
 */
export async function recordProgress(
  context: Context,
  chain: Chain,
  progress: Progress,
): Promise<void> {
  const { cursor, forkNumber, tip, confirmedThrough } = progress
  const evidence = await admit(context, chain, progress)
  const rates = await ratesFor(context, evidence)

  await inTransaction(context, async (work) => {
    const { tx } = work
    if (!(await moveCursor(tx, cursor.hash, cursorAt(work, chain, tip, confirmedThrough)))) return
    if (forkNumber !== undefined) {
      await deleteCheckpointsAbove(tx, chain.id, forkNumber)
      await recheckSent(work, { chain: chain.id, number: forkNumber })
    }
    if (tip.hash !== cursor.hash) await addCheckpoint(work, chain, tip)
    if (Math.floor(tip.number / CHECKPOINT_SPACING) > cursor.number / CHECKPOINT_SPACING) {
      const below = tip.number - CHECKPOINT_SPACING
      await thinCheckpoints(tx, { chain: chain.id, below, spacing: CHECKPOINT_SPACING })
    }
    await updateInvoices(work, chain, { ...progress, ...evidence }, rates)
  })
}

/**
 * Records what a second look at blocks behind the cursor has found. They must lead to `anchor`, a
 * checkpoint. If a reorg has taken that meanwhile, nothing is written and the answer is false.
 */
export async function recordRepair(
  context: Context,
  chain: Chain,
  anchor: Anchor,
  found: Evidence,
): Promise<boolean> {
  const evidence = await admit(context, chain, found)
  const rates = await ratesFor(context, evidence)
  return inTransaction(context, async (work) => {
    const cursor = await holdAnchor(work.tx, anchor)
    if (!cursor) return false
    await updateInvoices(
      work,
      chain,
      { ...evidence, confirmedThrough: cursor.confirmedThrough },
      rates,
    )
    return true
  })
}

export function placeCursor(context: Context, chain: Chain, block: BlockRef): Promise<void> {
  return inTransaction(context, async (work) => {
    const isFirst = await insertCursorIfMissing(work.tx, cursorAt(work, chain, block, 0))
    if (isFirst) await addCheckpoint(work, chain, block)
  })
}

type Update = Evidence & Pick<Progress, 'forkNumber' | 'confirmedThrough'>

async function updateInvoices(
  work: Work,
  chain: Chain,
  update: Update,
  rates: Rates,
): Promise<void> {
  const { tx } = work
  const { forkNumber, confirmedThrough } = update
  const chainTransfers = groupBy(update.chainTransfers, ({ deposit }) => deposit)
  const balances = groupBy(update.balances, ({ deposit }) => deposit)
  const affected = [
    ...(await invoiceIdsAt(tx, [...chainTransfers.keys(), ...balances.keys()])),
    ...(await invoicesAffectedBy(tx, chain.id, update)),
  ]

  for (const record of await lockRecords(
    tx,
    affected.map(({ id }) => id),
  )) {
    const { address } = record.invoice
    const own = withoutFormer(chain, record, {
      chainTransfers: chainTransfers.get(address) ?? [],
      balances: balances.get(address) ?? [],
    })
    await applyChainUpdate(
      work,
      record,
      { chain: chain.id, forkNumber, confirmedThrough, ...own },
      rates,
    )
  }
}

/** Has jobs look again at what was sent and taken for final in the blocks after a fork. */
async function recheckSent(work: Work, fork: { chain: string; number: number }): Promise<void> {
  for (const { id } of await finishedAfterBlock(work.tx, 'operatorTransactions', fork))
    await scheduleDrive(work, id)
  for (const { id: refundId } of await finishedAfterBlock(work.tx, 'refunds', fork)) {
    await enqueue(work, { type: 'refund.confirm', payload: { refundId }, runAt: work.now })
  }
  for (const { id: recoveryId } of await finishedAfterBlock(work.tx, 'recoveries', fork)) {
    await enqueue(work, { type: 'recovery.confirm', payload: { recoveryId }, runAt: work.now })
  }
}

async function admit(context: Context, chain: Chain, found: Evidence): Promise<Evidence> {
  return {
    chainTransfers: await admitArrivals(context, chain, found.chainTransfers),
    balances: await admitArrivals(context, chain, found.balances),
  }
}

async function ratesFor(
  { rates }: Context,
  { chainTransfers, balances }: Evidence,
): Promise<Rates> {
  return chainTransfers.length + balances.length > 0 ? rates.current() : NO_RATES
}

function addCheckpoint(
  { tx }: Work,
  chain: Chain,
  { number, hash, timeMs }: BlockRef,
): Promise<void> {
  return insertRow(tx, 'checkpoints', { chain: chain.id, number, hash, timeMs })
}

function cursorAt(
  { now }: Work,
  chain: Chain,
  block: BlockRef,
  confirmedThrough: number,
): Row<'cursors'> {
  const { number, hash, timeMs } = block
  return {
    chain: chain.id,
    chainId: chain.chainId,
    number,
    hash,
    timeMs,
    confirmedThrough,
    updatedAt: now,
  }
}
