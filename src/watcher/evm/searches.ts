import { recordedBalance } from '../../core/holdings.ts'
import { MINUTE_MS } from '../../core/time.ts'
import { findCheckpoint } from '../../db/queries/chains.ts'
import { skippedBlocks } from '../../db/queries/watching.ts'
import type { Row } from '../../db/schema/tables.ts'
import { ancestryOf } from '../../gateways/ancestry.ts'
import type { Endpoint, EvmClient } from '../../gateways/evm/client.ts'
import { branchesDiffer, RpcError } from '../../gateways/rpc-error.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import { CLOCK_SKEW_MS } from '../find-fork.ts'
import { recordRepair } from '../progress.ts'
import { beginSearch, nextMove } from './advance-search.ts'
import { openAddressBook } from './block-range.ts'
import type { CheckTimes } from './check-times.ts'
import { type Holding, holdingAt } from './holdings.ts'
import { scanSkippedLogs } from './scan-logs.ts'
import type { Bounds, Discrepancy, Search, Searcher } from './search.ts'

/** After this many calls, the watcher has its turn again. */
const CALLS_PER_TURN = 60
/** How long a provider's archive nodes are waited for. */
const PATIENCE_MS = 10 * MINUTE_MS

type Entry = { invoiceId: string; search: Search; failingSince?: number }

/** The searches that are under way on one chain, one for each holding. */
export type Searches = {
  /** Searches on for some holdings, and records what was found. Gives those whose search has ended. */
  advance(cursor: Row<'cursors'>, holdings: readonly Holding[]): Promise<Holding[]>
  /** Has a search under way for a holding. One goes on only while the same amount is missing. */
  resume(holding: Holding): Promise<Entry>
  entryOf(holding: Holding): Entry | undefined
  /** Drops the searches of these invoices, but for those of the holdings given. */
  keepOnly(invoiceIds: ReadonlySet<string>, holdings: readonly Holding[]): void
  entries(): Entry[]
}

export function createSearches(
  context: EvmContext,
  client: EvmClient,
  checkTimes: CheckTimes,
): Searches {
  const { clock, log } = context
  const { chain } = client
  const entries = new Map<string, Entry>()
  const keyOf = ({ account, asset }: Holding): string => `${account.invoice.id} ${asset.address}`

  async function begin(holding: Holding): Promise<Search> {
    const bounds = await boundsOf(context, holding)
    bounds.checkedAtMs ??= checkTimes.previousMs()
    return beginSearch(discrepancyOf(holding), bounds)
  }

  async function resume(holding: Holding): Promise<Entry> {
    const known = entries.get(keyOf(holding))
    if (known && isMissingTheSame(known.search, holding)) {
      known.search.discrepancy = discrepancyOf(holding)
      known.search.hasWaited ||= clock() - (known.failingSince ?? clock()) >= PATIENCE_MS
      return known
    }
    const search = await begin(holding)
    const entry = { invoiceId: holding.account.invoice.id, search }
    entries.set(keyOf(holding), entry)
    return entry
  }

  async function advance(cursor: Row<'cursors'>, holdings: readonly Holding[]): Promise<Holding[]> {
    const active = new Map<Search, Entry>()
    for (const holding of holdings) {
      const entry = await resume(holding)
      active.set(entry.search, entry)
    }
    const withSearcher = await searching(context, client, cursor)

    /** One address that cannot be searched must not hold up the others. */
    async function attempt(searches: Search[], task: Task): Promise<void> {
      const failure = await withSearcher(task).catch((err) => {
        if (!(err instanceof RpcError)) throw err
        log.warn({ err, chain: chain.id }, 'Cannot search for a missing transfer')
        return err
      })
      for (const search of searches) {
        const entry = active.get(search)
        if (entry) entry.failingSince = failure ? (entry.failingSince ?? clock()) : undefined
        if (failure) active.delete(search)
      }
    }

    for (let calls = 0; calls < CALLS_PER_TURN; ) {
      const move = nextMove([...active.keys()])
      if (!move) break
      await attempt(move.searches, move.make)
      calls += move.cost
    }

    const ended = new Map<Holding, Search>()
    for (const holding of holdings) {
      const entry = entries.get(keyOf(holding))
      if (entry?.search.stage !== 'done' || !active.has(entry.search)) continue
      // Another step may be adding to the search, so what is checked is a copy.
      const found = { ...entry.search }
      await attempt([entry.search], async (searcher) => {
        if (await isOnBranch(searcher, found)) return void ended.set(holding, found)
        entry.search = await begin(holding)
        throw branchesDiffer(cursor.number)
      })
    }
    if (ended.size === 0) return []

    const all = [...ended.values()]
    const isRecorded = await recordRepair(context, client, cursor, {
      chainTransfers: all
        .flatMap(({ chainTransfers }) => chainTransfers)
        .sort((a, b) => a.block.number - b.block.number),
      balances: all.flatMap(({ balances }) => balances),
    })
    if (!isRecorded) return []
    const doubtful = all.filter(({ doubtsLogs }) => doubtsLogs)
    await scanSkippedLogs(context, chain.id, doubtful)
    for (const holding of ended.keys()) entries.delete(keyOf(holding))
    return [...ended.keys()]
  }

  return {
    advance,
    resume,
    entryOf: (holding) => entries.get(keyOf(holding)),
    entries: () => [...entries.values()],

    keepOnly(invoiceIds, holdings) {
      const kept = new Set(holdings.map(keyOf))
      for (const [key, { invoiceId }] of entries)
        if (invoiceIds.has(invoiceId) && !kept.has(key)) entries.delete(key)
    },
  }
}

type Task = (searcher: Searcher) => Promise<void>

/** Runs tasks that look at the cursor's branch, and asks no node twice for a header. */
async function searching(
  { db }: EvmContext,
  { chain, withReader }: EvmClient,
  cursor: Row<'cursors'>,
): Promise<(task: Task) => Promise<void>> {
  const book = { ...(await openAddressBook(db)), isTreasury: () => true }
  const searchers = new Map<Endpoint, Searcher>()
  return (task) =>
    withReader(async (reader) => {
      const ancestor =
        searchers.get(reader)?.ancestor ?? ancestryOf(reader, await reader.header(cursor.hash))
      const searcher = { reader, chain, book, ancestor }
      searchers.set(reader, searcher)
      await task(searcher)
    })
}

/** Another watcher may have recorded the money, and as much again have come since. */
function isMissingTheSame({ discrepancy, origin }: Search, holding: Holding): boolean {
  const at = { ...holdingAt(holding), blockNumber: origin.cursor.number }
  const missingThen = origin.actualBaseUnits - recordedBalance(holding.account, at)
  return [missingThen, holding.difference].every((one) => one === discrepancy.differenceBaseUnits)
}

/** A reorg may have come since an earlier step began the search, or found these. */
async function isOnBranch({ ancestor }: Searcher, found: Search): Promise<boolean> {
  const { cursor } = found.discrepancy
  const blocks = [...found.chainTransfers, ...found.balances].map(({ block }) => block)
  for (const block of [found.origin.cursor, ...blocks])
    if (block.number > cursor.number || (await ancestor(block.number)).hash !== block.hash)
      return false
  return true
}

function discrepancyOf({ account, asset, actual, difference, cursor }: Holding): Discrepancy {
  return {
    deposit: account.invoice.address,
    asset,
    actualBaseUnits: actual,
    differenceBaseUnits: difference,
    movements: account,
    cursor,
    invoice: account.invoice,
  }
}

async function boundsOf({ db }: EvmContext, holding: Holding): Promise<Bounds> {
  const { account, asset, difference, cursor } = holding
  const notAfterMs = account.invoice.createdAt - CLOCK_SKEW_MS
  const before = await findCheckpoint(db, cursor.chain, { notAfterMs })
  // Coin known only from a balance accounts for everything up to its block.
  const settled = account.transfers
    .filter(({ txHash, state }) => !asset.address && txHash === null && state !== 'reorged')
    .map(({ blockNumber }) => blockNumber)
  const skipped = await skippedBlocks(db, cursor)
  // Our clock may be further out than that, and no other reading would show a skipped payment.
  const start = Math.min(before?.number ?? 0, skipped.after)
  const floor = Math.max(start, ...(difference > 0n ? settled : []))
  const checked =
    skipped.through > 0
      ? await findCheckpoint(db, cursor.chain, { atOrBelow: skipped.after })
      : undefined
  return { floor: Math.min(floor, cursor.number - 1), skipped, checkedAtMs: checked?.timeMs }
}
