import type { BlockHeader, BlockRef, Chain, ChainTransfer, CoinBalance } from '../core/chain.ts'
import { withoutFormer } from '../core/former-ids.ts'
import { groupBy } from '../core/group-by.ts'
import { NO_RATES, type Rates } from '../core/rates.ts'
import {
  type Anchor,
  deleteCheckpointsAbove,
  findCheckpoint,
  holdAnchor,
  insertCursorIfMissing,
  moveCursor,
  thinCheckpoints,
} from '../db/queries/chains.ts'
import { invoiceIdsAt, invoicesAffectedBy } from '../db/queries/invoices.ts'
import { finishedAfterBlock } from '../db/queries/money-out.ts'
import { findRow, insertRow } from '../db/queries/rows.ts'
import { storeAssets, storedAssetOf } from '../db/queries/stored-assets.ts'
import { findSkip, isCheckOwed, saveSkip } from '../db/queries/watching.ts'
import type { Row } from '../db/schema/tables.ts'
import { areOnOneBranch, type HeaderSource } from '../gateways/ancestry.ts'
import { branchesDiffer } from '../gateways/rpc-error.ts'
import { type Context, inTransaction, type Work } from '../services/kernel/context.ts'
import { enqueue } from '../services/kernel/outbox.ts'
import { lockRecords } from '../services/payments/records/invoice.ts'
import { applyChainUpdate } from '../services/payments/settlement/transfers.ts'
import type { BlockRange, Skip, Source } from './source.ts'

/** Every checkpoint in the last this many blocks is kept, and one per this many before that. */
const CHECKPOINT_SPACING = 1_000

type AssetSource = Pick<Source, 'chain' | 'verifyAsset'>

export type Activity = {
  chainTransfers: readonly ChainTransfer[]
  balances: readonly CoinBalance[]
}

/** Blocks that have been read in full, or skipped. */
export type Progress = Activity & {
  /** Where the cursor stood when the reading began. */
  cursor: BlockRef
  /** After a reorg, the last block that both branches share. The new blocks start after it. */
  forkNumber?: number
  tip: BlockRef
  skip?: Skip
  confirmedThrough: number
}

/**
 * Moves the cursor and records what it passed in one transaction, so no block is forgotten or
 * counted twice. A reorg's losses and the new branch's transfers land together, so a payment that
 * is on both branches never seems to have gone. Gives false if another watcher moved the cursor first.
 */
export async function recordProgress(
  context: Context,
  source: AssetSource,
  progress: Progress,
): Promise<boolean> {
  const { chain } = source
  const { cursor, forkNumber, tip, confirmedThrough } = progress
  const activity = await keepVerified(context, source, progress)
  const rates = await ratesFor(context, activity)

  return inTransaction(context, async (work) => {
    const { tx } = work
    if (!(await moveCursor(tx, cursor.hash, cursorAt(work, chain, tip, confirmedThrough))))
      return false
    if (forkNumber !== undefined) {
      await deleteCheckpointsAbove(tx, chain.id, forkNumber)
      await recheckSent(work, { chain: chain.id, number: forkNumber })
    }
    if (progress.skip) await recordSkip(work, chain, progress, progress.skip)
    if (tip.hash !== cursor.hash) await addCheckpoint(work, chain, tip)
    if (Math.floor(tip.number / CHECKPOINT_SPACING) > cursor.number / CHECKPOINT_SPACING) {
      const below = tip.number - CHECKPOINT_SPACING
      await thinCheckpoints(tx, { chain: chain.id, below, spacing: CHECKPOINT_SPACING })
    }
    await updateInvoices(work, chain, { ...progress, ...activity }, rates)
    return true
  })
}

/** Notes the checks that the skipped blocks are owed. */
async function recordSkip(
  work: Work,
  chain: Chain,
  { cursor, tip }: Progress,
  { treasuries, waypoint }: Skip,
): Promise<void> {
  const last = await findSkip(work.tx, chain.id)
  const unchecked = { checkedThrough: cursor.number, roundFrom: null, roundAfterId: null }
  const checks = last && isCheckOwed(last) ? last : unchecked
  const { number, hash } = tip
  await saveSkip(work.tx, { ...checks, chain: chain.id, number, hash, treasuries })
  if (waypoint) await addCheckpoint(work, chain, waypoint)

  // A payment and its sweep cancel out in an address's balance, but not in the treasury's.
  const before = last?.hash === cursor.hash ? last.treasuries : undefined
  if (before === treasuries) return
  const blocks = { chain: chain.id, fromBlock: cursor.number + 1, toBlock: number }
  const payload = { ...blocks, isForSweeps: true, treasuries: before }
  await enqueue(work, { type: 'chain.scan-logs', payload })
}

type Update = Activity & Pick<Progress, 'forkNumber' | 'confirmedThrough'>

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
  ].map(({ id }) => id)

  for (const record of await lockRecords(tx, affected)) {
    const { address } = record.invoice
    const own = withoutFormer(chain, record, {
      chainTransfers: chainTransfers.get(address) ?? [],
      balances: balances.get(address) ?? [],
    })
    const found = { chain: chain.id, forkNumber, confirmedThrough, ...own }
    await applyChainUpdate(work, record, found, rates)
  }
}

/**
 * Records what a second look at blocks behind the cursor has found. They must lead to `anchor`, a
 * checkpoint. If a reorg has taken that meanwhile, nothing is written and the answer is false.
 */
export async function recordRepair(
  context: Context,
  source: AssetSource,
  anchor: Anchor,
  found: Activity,
): Promise<boolean> {
  const activity = await keepVerified(context, source, found)
  const rates = await ratesFor(context, activity)
  return inTransaction(context, async (work) => {
    const cursor = await holdAnchor(work.tx, anchor)
    if (!cursor) return false
    const { confirmedThrough } = cursor
    await updateInvoices(work, source.chain, { ...activity, confirmedThrough }, rates)
    return true
  })
}

/** Records blocks that were read again. It throws unless they are on the cursor's branch. */
export async function recordRescan(
  context: Context,
  source: AssetSource,
  reader: HeaderSource<BlockHeader>,
  { tip, chainTransfers }: BlockRange,
): Promise<void> {
  const anchor = await findCheckpoint(context.db, source.chain.id, { atOrAbove: tip.number })
  const isRecorded =
    anchor &&
    (await areOnOneBranch(reader, tip, anchor)) &&
    (await recordRepair(context, source, anchor, { chainTransfers, balances: [] }))
  if (!isRecorded) throw branchesDiffer(tip.number)
}

export function placeCursor(context: Context, chain: Chain, block: BlockRef): Promise<void> {
  return inTransaction(context, async (work) => {
    const isFirst = await insertCursorIfMissing(work.tx, cursorAt(work, chain, block, 0))
    if (isFirst) await addCheckpoint(work, chain, block)
  })
}

/** Has jobs look again at what was sent and taken for final in the blocks after a fork. */
async function recheckSent(work: Work, fork: { chain: string; number: number }): Promise<void> {
  for (const { id } of await finishedAfterBlock(work.tx, 'operatorTransactions', fork)) {
    await enqueue(work, { type: 'operator.drive', payload: { transactionId: id } })
  }
  for (const { id: refundId } of await finishedAfterBlock(work.tx, 'refunds', fork)) {
    await enqueue(work, { type: 'refund.confirm', payload: { refundId } })
  }
  for (const { id: recoveryId } of await finishedAfterBlock(work.tx, 'recoveries', fork)) {
    await enqueue(work, { type: 'recovery.confirm', payload: { recoveryId } })
  }
}

/**
 * Stores the assets that have arrived, and leaves out the money that cannot be valued. An asset that
 * no invoice has offered must be verified first. Until then, reconciliation keeps finding it.
 */
async function keepVerified(
  { db }: Context,
  source: AssetSource,
  found: Activity,
): Promise<Activity> {
  const { chain } = source
  for (const arrivals of [found.chainTransfers, found.balances]) {
    for (const asset of new Set(arrivals.map(({ asset }) => asset))) {
      if (asset.isStored) continue
      const isStoredSince = await findRow(db, 'storedAssets', storedAssetOf(chain, asset).id)
      if (isStoredSince || (await source.verifyAsset(asset)))
        await storeAssets(db, [{ chain, asset }])
    }
  }
  return {
    chainTransfers: found.chainTransfers.filter(({ asset }) => asset.isStored),
    balances: found.balances.filter(({ asset }) => asset.isStored),
  }
}

async function ratesFor(
  { rates }: Context,
  { chainTransfers, balances }: Activity,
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
