import type { Row } from '../../db/schema/tables.ts'
import { ancestryOf } from '../../gateways/ancestry.ts'
import type { Endpoint, EvmClient } from '../../gateways/evm/client.ts'
import { branchesDiffer, RpcError } from '../../gateways/rpc-error.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import { recordRepair } from '../progress.ts'
import { nextMove } from './advance-search.ts'
import { openAddressBook } from './block-range.ts'
import type { Holding } from './holdings.ts'
import { scanSkippedLogs } from './scan-logs.ts'
import type { Search, Searcher } from './search.ts'
import type { Entry, SearchList } from './search-list.ts'

/** After this many calls, and as many for searches that have failed, the watcher has its turn again. */
const CALLS_PER_TURN = 60

type Turn = { context: EvmContext; client: EvmClient; searches: SearchList; cursor: Row<'cursors'> }

/** Searches on for some holdings, and records what was found. Gives those whose search has ended. */
export async function searchOn(
  { context, client, searches: list, cursor }: Turn,
  holdings: readonly Holding[],
): Promise<Holding[]> {
  const { clock, log } = context
  const { chain } = client
  const active = new Map<Search, Entry>()
  for (const holding of holdings) {
    const entry = await list.resume(holding)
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
      if (!entry) continue
      entry.failingSince = failure ? (entry.failingSince ?? clock()) : undefined
      entry.hasHadTurn = Boolean(failure)
      if (failure) active.delete(search)
    }
  }

  async function takeTurn(group: readonly Entry[]): Promise<void> {
    for (let calls = 0; calls < CALLS_PER_TURN; ) {
      const move = nextMove(group.map(({ search }) => search).filter((one) => active.has(one)))
      if (!move) break
      await attempt(move.searches, move.make)
      calls += move.cost
    }
  }

  const entries = [...active.values()]
  const retries = dueForRetry(entries)
  await takeTurn(entries.filter(isWorking))
  await takeTurn(retries)
  // If nothing failed this time, the provider is back, and the other retries need not wait.
  if (retries.some(isWorking) && active.size === entries.length)
    for (const entry of entries) entry.failingSince = undefined

  const ended = new Map<Holding, Search>()
  for (const holding of holdings) {
    const entry = list.entryOf(holding)
    if (entry?.search.stage !== 'done' || !active.has(entry.search)) continue
    // Another step may be adding to the search, so what is checked is a copy.
    const found = { ...entry.search }
    await attempt([entry.search], async (searcher) => {
      if (await isOnBranch(searcher, found)) return void ended.set(holding, found)
      await list.beginAgain(entry, holding)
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
  for (const holding of ended.keys()) list.drop(holding)
  return [...ended.keys()]
}

/** The failing searches take turns, so that none keeps another from being tried. */
function dueForRetry(entries: readonly Entry[]): Entry[] {
  const failing = entries.filter((entry) => !isWorking(entry))
  if (failing.every(({ hasHadTurn }) => hasHadTurn))
    for (const entry of failing) entry.hasHadTurn = false
  return failing.filter(({ hasHadTurn }) => !hasHadTurn)
}

function isWorking({ failingSince }: Entry): boolean {
  return failingSince === undefined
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

/** A reorg may have come since an earlier step began the search, or found these. */
async function isOnBranch({ ancestor }: Searcher, found: Search): Promise<boolean> {
  const { cursor } = found.discrepancy
  const blocks = [...found.chainTransfers, ...found.balances].map(({ block }) => block)
  for (const block of [found.origin.cursor, ...blocks])
    if (block.number > cursor.number || (await ancestor(block.number)).hash !== block.hash)
      return false
  return true
}
