import { hasEnded } from '../../core/invoice/machine.ts'
import { MAX_WHOLE_BLOCKS } from '../../gateways/evm/coin-transfers.ts'
import { findChanges } from './bisect.ts'
import { lookInBlocks, lookInLogs, lookInReceipts, type Span } from './look-up.ts'
import {
  type Bounds,
  type Discrepancy,
  isCoinArrival,
  type Search,
  type Searcher,
  shareOut,
} from './search.ts'

/** About what a bisection costs, so that is tried next. */
const NEWEST_QUERIES = 10
/** In blocks that have been read or checked before. Skipped ones are searched to their end. */
const OLDER_QUERIES = 200
/** For an invoice that has ended. It is more than an idle interval has on the fastest chain. */
const OLDER_WHOLE_BLOCKS = 5_000
/** Nodes limit the alternatives in a filter to 1,000. */
const ADDRESSES_PER_QUERY = 200

const STAGES: Search['stage'][] = ['newest', 'balances', 'older']

export function beginSearch(discrepancy: Discrepancy, bounds: Bounds): Search {
  return {
    ...bounds,
    discrepancy,
    origin: discrepancy,
    stage: isCoinArrival(discrepancy) ? 'balances' : 'newest',
    next: discrepancy.cursor.number,
    allowance: NEWEST_QUERIES,
    waitedMs: 0,
    chainTransfers: [],
    balances: [],
  }
}

/** What to do next, for the searches that can share it. */
export type Move = {
  searches: Search[]
  /** Roughly, in calls. */
  cost: number
  make(searcher: Searcher): Promise<void>
}

/** The next move for searches that are not done. Whole blocks are slow, so they come last. */
export function nextMove(all: readonly Search[]): Move | undefined {
  const rankOf = (search: Search): number =>
    STAGES.indexOf(search.stage) + (search.stage === 'older' && kindOf(search) === 'coin' ? 1 : 0)
  const [first] = all
    .filter(({ stage }) => stage !== 'done')
    .sort((a, b) => rankOf(a) - rankOf(b) || b.next - a.next)
  if (!first) return undefined
  if (first.stage === 'balances')
    return { searches: [first], cost: 20, make: (searcher) => bisect(searcher, first, all) }

  const isAlike = (search: Search): boolean =>
    search.stage === first.stage && kindOf(search) === kindOf(first)
  const searches = all.filter(isAlike).sort((a, b) => b.next - a.next)
  return kindOf(first) === 'coin'
    ? { searches, cost: MAX_WHOLE_BLOCKS, make: (searcher) => walkBlocks(searcher, searches) }
    : { searches, cost: 1, make: (searcher) => walkLogs(searcher, searches) }
}

function kindOf({ discrepancy }: Search): 'coin' | 'surplus' | 'shortfall' {
  if (isCoinArrival(discrepancy)) return 'coin'
  return discrepancy.differenceBaseUnits > 0n ? 'surplus' : 'shortfall'
}

/** The next blocks to look in, and the searches that have yet to. */
function nextSpan(searches: readonly Search[], blocks: number): [Span, Search[]] {
  const to = searches[0]?.next ?? 0
  const floor = searches.reduce((lowest, search) => Math.min(lowest, search.floor), to - 1)
  const from = Math.max(floor + 1, to - blocks + 1)
  return [{ from, to }, searches.filter(({ next }) => next >= from)]
}

async function walkLogs(searcher: Searcher, alike: readonly Search[]): Promise<void> {
  const { searchRange } = searcher.reader
  const [span, waiting] = nextSpan(alike, searchRange.blocks())
  const searches = waiting.slice(0, ADDRESSES_PER_QUERY)
  const blocks = span.to - span.from + 1
  const discrepancies = searches.map(({ discrepancy }) => discrepancy)

  let found = await lookInLogs(searcher, discrepancies, span)
  if (found) searchRange.worked(blocks, found.length)
  else searchRange.failed(blocks, { wasRefused: true })
  if (!found && blocks > 1) return
  // A block that is refused even alone is read from its receipts.
  found ??= await lookInReceipts(searcher, await searcher.ancestor(span.to))

  for (const search of searches) {
    search.next = span.from - 1
    if (search.stage === 'newest') search.allowance -= 1 / searches.length
    else if (span.from <= search.skipped.after) search.allowance -= 1
    if (search.next > search.floor && search.allowance > 0) continue
    search.doubtsLogs = search.stage === 'older'
    search.stage = search.stage === 'newest' ? 'balances' : 'done'
  }
  shareOut(searches, found)
}

async function walkBlocks(searcher: Searcher, alike: readonly Search[]): Promise<void> {
  const [span, searches] = nextSpan(alike, MAX_WHOLE_BLOCKS)
  // A trace needs the state that the node has just been found to lack.
  const found = await lookInBlocks(searcher, span, { withTraces: false })
  for (const search of searches) {
    search.next = span.from - 1
    if (search.next <= search.floor) search.stage = 'done'
  }
  shareOut(searches, found)
}

async function bisect(searcher: Searcher, search: Search, all: readonly Search[]): Promise<void> {
  const { discrepancy, skipped } = search
  const isCoin = isCoinArrival(discrepancy)
  const changes = search.changes ?? (await findChanges(searcher, search))
  Object.assign(search, { changes, waitedMs: 0 })
  const spans = changes.map(({ block }) => ({ from: block.number, to: block.number }))
  const isDone = (): boolean => search.stage === 'done'

  // The cheap way first, and then the thorough one.
  for (const span of spans) {
    const found = isCoin
      ? await lookInBlocks(searcher, span, { withTraces: false })
      : await lookInLogs(searcher, [discrepancy], span)
    shareOut([search], found ?? [])
  }
  for (const span of spans) {
    if (isDone()) break
    const found = isCoin
      ? await lookInBlocks(searcher, span, { withTraces: true })
      : await lookInReceipts(searcher, await searcher.ancestor(span.to))
    shareOut(isCoin ? [search] : all.filter((one) => kindOf(one) !== 'coin'), found)
  }
  if (isDone()) return

  search.balances = isCoin
    ? changes.map((one) => ({ ...one, notBeforeMs: search.checkedAtMs }))
    : []
  search.next = changes.findLast(({ isExact }) => !isExact)?.block.number ?? 0
  search.allowance = OLDER_QUERIES
  if (isCoin) {
    search.next = Math.min(search.next, skipped.through)
    // While an invoice is open, the time of a payment decides whether it counts, and at what price.
    const { status } = discrepancy.invoice
    const lowest = status === 'paid' || hasEnded(status) ? search.next - OLDER_WHOLE_BLOCKS : 0
    search.floor = Math.max(search.floor, skipped.after, lowest)
  }
  search.stage = search.next > search.floor ? 'older' : 'done'
}
