import { createHash } from 'node:crypto'
import {
  type Address,
  type Asset,
  assetKey,
  type BlockRef,
  type EvmChain,
  nativeAsset,
} from '../../core/chain.ts'
import { canExpire } from '../../core/invoice/machine.ts'
import { findOffer } from '../../core/invoice/quotes.ts'
import { addressesPerCall, PACE } from '../../core/pace.ts'
import type { Session } from '../../db/database.ts'
import { allTreasuries } from '../../db/queries/holdings.ts'
import { findInvoices } from '../../db/queries/invoices.ts'
import { allOutages } from '../../db/queries/monitoring.ts'
import {
  oldestConfirming,
  transfersAfterBlock,
  type WatchedInvoice,
} from '../../db/queries/watching.ts'
import { ancestryOf, MAX_WALK } from '../../gateways/ancestry.ts'
import type { Header } from '../../gateways/evm/answers.ts'
import type { Endpoint } from '../../gateways/evm/client.ts'
import { LOG_QUERY_PRICE } from '../../gateways/evm/reader.ts'
import { type Snapshot, trySnapshot } from '../../gateways/evm/snapshot.ts'
import type { Context } from '../../services/kernel/context.ts'
import type { Glance, Skip } from '../source.ts'
import { MAX_RECENT, MAX_WATCHED, recentInvoiceIds, watchedInvoices } from '../watched.ts'

// Costs are in ordinary calls. The first two are for the node's work and the download.
const FULL_SNAPSHOT_COST = 3
const LOGS_OF_BLOCK_COST = 0.1
const SEARCH_COST = 12
/** Payments are expected to go on at their rate over this many blocks. */
const SAMPLE_BLOCKS = 1_000

/**
 * Reads a chain by its state instead of its blocks. Money leaves a deposit address only through code
 * deployed there, and only for a treasury. So if the address has no code, or the treasuries have not
 * changed, a balance that matches the records proves that nothing came.
 */
export type Skipper = {
  skip(reader: Endpoint, cursor: BlockRef, head: Header): Promise<Skip | undefined>
  glance(reader: Endpoint, addresses: readonly Address[]): Promise<Glance | undefined>
  /** What was read for the last skip, if that was to this block. */
  snapshotAt(block: BlockRef): Snapshot | undefined
  /** It has proved wrong, so no glance must be compared with it. */
  dropSnapshot(): void
}

export function createSkipper(context: Context, chain: EvmChain): Skipper {
  const { db, clock } = context
  const perCall = addressesPerCall(chain.assets.filter(({ address }) => address).length)
  let last: { hash: string; snapshot: Snapshot } | undefined
  let recent: { count: number; at: number } | undefined

  async function countRecent(): Promise<number> {
    if (!recent || Math.abs(clock() - recent.at) >= PACE.idleMs)
      recent = { count: (await recentInvoiceIds(context)).length, at: clock() }
    return recent.count
  }

  /** How many watched invoices it takes for a scan of these blocks to be the cheaper way. */
  async function breakEven(reader: Endpoint, cursor: BlockRef, head: Header): Promise<number> {
    if (chain.reading === 'scan') return -1
    const recentCount = await countRecent()
    if (recentCount >= MAX_RECENT) return -1
    if (chain.reading === 'balances') return MAX_WATCHED

    const blocks = head.number - cursor.number
    const scan =
      Math.ceil(blocks / reader.range.blocks()) * LOG_QUERY_PRICE +
      blocks * (nativeAsset(chain) ? 1 : LOGS_OF_BLOCK_COST)
    const sample = { chain: chain.id, number: cursor.number - SAMPLE_BLOCKS, limit: SAMPLE_BLOCKS }
    const payments = ((await transfersAfterBlock(db, sample)).length * blocks) / SAMPLE_BLOCKS
    const elapsedMs = Math.min(Math.max(0, head.timeMs - cursor.timeMs), PACE.idleMs)
    const perInvoice = FULL_SNAPSHOT_COST / perCall
    const pass = (recentCount * perInvoice * elapsedMs) / PACE.idleMs
    const glances = Math.max(1, elapsedMs / PACE.openMs)
    return Math.floor((scan - 1 - pass - payments * SEARCH_COST) / (perInvoice * glances))
  }

  async function offersOtherAssets(
    invoices: readonly WatchedInvoice[],
    assets: readonly Asset[],
  ): Promise<boolean> {
    const others = chain.assets.filter((asset) => !assets.includes(asset))
    const rows = await findInvoices(db, others.length > 0 ? invoices.map(({ id }) => id) : [])
    return rows.some((row) => others.some(({ address }) => findOffer(row, chain.id, address)))
  }

  /**
   * Far below the head a block is taken by its number, and a node that stopped on an orphaned cursor
   * would vouch for it. So a later block is asked for: a much later one if money is not yet final.
   */
  async function descendsFrom(reader: Endpoint, cursor: BlockRef, head: Header): Promise<boolean> {
    const isPending =
      typeof (await oldestConfirming(db, { chain: chain.id }))[0]?.number === 'number'
    const isFar = head.number - cursor.number > MAX_WALK
    const top = isFar ? await reader.header(cursor.number + (isPending ? MAX_WALK : 1)) : head
    return (await ancestryOf(reader, top)(cursor.number + 1)).parentHash === cursor.hash
  }

  return {
    snapshotAt: ({ hash }) => (last?.hash === hash ? last.snapshot : undefined),

    dropSnapshot() {
      last = undefined
    },

    async skip(reader, cursor, head) {
      const most = await breakEven(reader, cursor, head)
      const watched = most < 0 ? undefined : await watchedInvoices(context, chain, most)
      if (!watched) return undefined

      const expirable = watched.filter(({ status }) => canExpire(status))
      const assets = await readableAssets(db, chain)
      if (await offersOtherAssets(expirable, assets)) return undefined

      const treasuries = await treasuryAddresses(db)
      const snapshot = await trySnapshot(reader, {
        at: { blockHash: head.hash },
        holders: [...treasuries, ...watched.map(({ address }) => address)],
        assets,
        ancestor: cursor.number,
      })
      if (!snapshot) return undefined
      // Whether an invoice expires is not left to rest on the treasury's balance.
      if (expirable.some(({ address }) => snapshot.hasCode(address))) return undefined

      const isProved = snapshot.ancestorHash === cursor.hash
      if (!isProved && !(await descendsFrom(reader, cursor, head))) return undefined

      const isLong = head.number - cursor.number > 2 * MAX_WALK
      const waypoint = isLong ? await reader.header(head.number - MAX_WALK - 1) : undefined
      last = { hash: head.hash, snapshot }
      const invoiceIds = watched.map(({ id }) => id)
      return { treasuries: digestOf(snapshot, treasuries), waypoint, invoiceIds }
    },

    async glance(reader, holders) {
      const assets = last?.snapshot.assets ?? chain.assets
      const now = await trySnapshot(reader, { at: 'latest', holders, assets })
      const before = (holder: Address): string =>
        last?.snapshot.covers(holder) ? last.snapshot.describe(holder) : ''
      return (
        now && {
          hasChanged: holders.some((holder) => now.describe(holder) !== before(holder)),
          headTimeMs: now.timeMs,
        }
      )
    },
  }
}

/** A token that does not answer has the chain scanned, until it is taken out of the configuration. */
export async function readableAssets(
  db: Session,
  { id, assets }: EvmChain,
): Promise<readonly Asset[]> {
  if (!assets.some(({ isRetired }) => isRetired)) return assets
  const failing = new Set((await allOutages(db)).map(({ chain }) => chain))
  return assets.filter(
    ({ address, isRetired }) => !(isRetired && failing.has(assetKey(id, address))),
  )
}

export async function treasuryAddresses(db: Session): Promise<Address[]> {
  return (await allTreasuries(db)).map(({ address }) => address).sort()
}

/** Native coin is always part of it, so a wallet that has paid for gas has changed. */
export function digestOf(snapshot: Snapshot, treasuries: readonly Address[]): string {
  const rows = treasuries.flatMap((treasury) => {
    const row = snapshot.describe(treasury)
    return row ? `${treasury} ${row}` : []
  })
  return createHash('sha256').update(rows.join('\n')).digest('hex')
}
