import { recordedBalance } from '../../core/holdings.ts'
import { MINUTE_MS } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import { findCheckpoint } from '../../db/queries/chains.ts'
import { skippedBlocks } from '../../db/queries/watching.ts'
import type { Context } from '../../services/kernel/context.ts'
import { CLOCK_SKEW_MS } from '../find-fork.ts'
import { beginSearch } from './advance-search.ts'
import type { CheckTimes } from './check-times.ts'
import { type Holding, holdingAt } from './holdings.ts'
import { type Bounds, type Change, type Discrepancy, isCoinArrival, type Search } from './search.ts'

/** A longer gap between two tries is an outage of the whole provider, or of the server. */
const LONGEST_PAUSE_MS = MINUTE_MS

/** A holding's search, and how it has fared. An entry outlasts a search that must begin again. */
export type Entry = {
  invoiceId: string
  search: Search
  resumedAt: number
  failingSince?: number
  /** It has failed, and the other failing searches are to be tried before it is again. */
  hasHadTurn?: boolean
}

/** The searches that are under way on one chain, one for each holding. */
export type SearchList = {
  /** Has a search under way for a holding. One goes on only while the same money is missing. */
  resume(holding: Holding): Promise<Entry>
  beginAgain(entry: Entry, holding: Holding): Promise<void>
  entryOf(holding: Holding): Entry | undefined
  entries(): Entry[]
  drop(holding: Holding): void
  /** Drops the searches of these invoices, but for those of the holdings given. */
  keepOnly(invoiceIds: ReadonlySet<string>, holdings: readonly Holding[]): void
}

export function createSearchList({ db, clock }: Context, checkTimes: CheckTimes): SearchList {
  const entries = new Map<string, Entry>()
  const keyOf = ({ account, asset }: Holding): string => `${account.invoice.id} ${asset.address}`

  async function begin(holding: Holding): Promise<Search> {
    return beginSearch(discrepancyOf(holding), await boundsOf(db, checkTimes, holding))
  }

  async function beginAgain(entry: Entry, holding: Holding): Promise<void> {
    const { waitedMs, checkedAtMs } = entry.search
    const leads = leadsFrom(entry.search, holding)
    entry.search = { ...(await begin(holding)), leads, waitedMs, checkedAtMs }
  }

  return {
    beginAgain,
    entryOf: (holding) => entries.get(keyOf(holding)),
    entries: () => [...entries.values()],
    drop: (holding) => void entries.delete(keyOf(holding)),

    async resume(holding) {
      const invoiceId = holding.account.invoice.id
      const known = entries.get(keyOf(holding))
      const entry = known ?? { invoiceId, search: await begin(holding), resumedAt: clock() }
      entries.set(keyOf(holding), entry)
      const { search, failingSince, resumedAt } = entry
      if (failingSince !== undefined && search.stage === 'balances' && !search.changes)
        search.waitedMs += Math.min(Math.abs(clock() - resumedAt), LONGEST_PAUSE_MS)
      entry.resumedAt = clock()

      if (isMissingTheSame(search, holding)) search.discrepancy = discrepancyOf(holding)
      else await beginAgain(entry, holding)
      return entry
    },

    keepOnly(invoiceIds, holdings) {
      const kept = new Set(holdings.map(keyOf))
      for (const [key, { invoiceId }] of entries)
        if (invoiceIds.has(invoiceId) && !kept.has(key)) entries.delete(key)
    },
  }
}

/** Another watcher may have recorded the money, and as much again have come since. */
function isMissingTheSame({ discrepancy, origin }: Search, holding: Holding): boolean {
  const at = { ...holdingAt(holding), blockNumber: origin.cursor.number }
  const missingThen = origin.actualBaseUnits - recordedBalance(holding.account, at)
  return [missingThen, holding.difference].every((one) => one === discrepancy.differenceBaseUnits)
}

/** A sweep that has been recorded since can uncover a payment before one that was found. */
function leadsFrom({ discrepancy, changes, leads = [] }: Search, holding: Holding): Change[] {
  if (!isCoinArrival(discrepancy)) return []
  return (changes ?? leads).filter(({ block }) => {
    const at = { ...holdingAt(holding), blockNumber: block.number }
    return recordedBalance(discrepancy.movements, at) === recordedBalance(holding.account, at)
  })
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

async function boundsOf(db: Session, checkTimes: CheckTimes, holding: Holding): Promise<Bounds> {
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
  const checkedAtMs = checkTimes.lastOf(account.invoice.address, checked?.timeMs)
  return { floor: Math.min(floor, cursor.number - 1), skipped, checkedAtMs }
}
