import type { Address } from '../../core/chain.ts'
import { newId } from '../../core/ids.ts'
import { hasEnded } from '../../core/invoice/machine.ts'
import type { Offer } from '../../core/invoice/quotes.ts'
import { DAY_MS, MINUTE_MS } from '../../core/time.ts'
import { allCursors } from '../../db/queries/chains.ts'
import { saveDiscrepancy } from '../../db/queries/holdings.ts'
import { deleteRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import type { Source } from '../source.ts'
import { createBlindSpots } from './blind-spots.ts'
import type { CheckTimes } from './check-times.ts'
import {
  compareWith,
  differs,
  type Holding,
  holdingAt,
  loadAccounts,
  readHoldings,
} from './holdings.ts'
import { createSearchList } from './search-list.ts'
import { searchOn } from './search-on.ts'
import type { Skipper } from './skip.ts'

/** A search that found nothing is not repeated sooner, unless the balance changes. */
const SEARCH_AGAIN_MS = 10 * MINUTE_MS
/** One search can lead to another, up to this many in one step. */
const MAX_SEARCHES = 5
/** A payment whose search keeps failing is money that nobody can see, so the owner is told. */
const REPORT_FAILURE_MS = 2 * MINUTE_MS
/** The time of a search that has not ended. If a restart cuts it short, it begins again at once. */
const NEVER = 0

/** Compares what deposit addresses hold at the cursor with the records, and repairs or reports. */
export function createReconciliation(
  context: EvmContext,
  client: EvmClient,
  skipper: Skipper,
  checkTimes: CheckTimes,
): Pick<Source, 'reconcile' | 'unfinished'> {
  const { db, clock } = context
  const { chain } = client
  const searches = createSearchList(context, checkTimes)
  const { lookIntoNewCode, lookIntoUnreadable } = createBlindSpots(context, chain)

  function isWorthSearching(holding: Holding): boolean {
    const known = standingReport(holding)
    if (!known || searches.entryOf(holding)) return true
    const patienceMs = Math.min((known.searchedAt - known.createdAt) / 2, DAY_MS)
    return Math.abs(clock() - known.searchedAt) >= Math.max(patienceMs, SEARCH_AGAIN_MS)
  }

  /** Searches for a while, and gives the same holdings as the records then have them. */
  async function repair(
    cursor: Row<'cursors'>,
    holdings: Holding[],
    tries = MAX_SEARCHES,
  ): Promise<Holding[]> {
    const wanted = holdings.filter(isWorthSearching)
    const ended =
      wanted.length > 0 ? await searchOn({ context, client, searches, cursor }, wanted) : []
    for (const holding of wanted) {
      const failingSince = searches.entryOf(holding)?.failingSince ?? clock()
      if (clock() - failingSince >= REPORT_FAILURE_MS && !standingReport(holding))
        await report(context, holding, NEVER)
    }
    if (ended.length === 0) return holdings

    const ids = ended.map(({ account }) => account.invoice.id)
    const accounts = await db.snapshot((session) => loadAccounts(session, chain, ids))
    const [settled, changed] = [holdings.filter((one) => !ended.includes(one)), [] as Holding[]]
    for (const before of ended) {
      const account = accounts.find(({ invoice }) => invoice.id === before.account.invoice.id)
      const after = compareWith(account ?? before.account, before)
      if (after.difference === before.difference) await report(context, after, clock())
      // A sweep that was missed can hide a payment, and finding one shows the other.
      if ([0n, before.difference].includes(after.difference)) settled.push(after)
      else changed.push(after)
    }
    if (tries > 1) return [...settled, ...(await repair(cursor, changed, tries - 1))]
    for (const holding of changed) await searches.resume(holding)
    return [...settled, ...changed]
  }

  return {
    unfinished: () =>
      searches.entries().map(({ invoiceId, failingSince }) => ({
        invoiceId,
        hasFailed: failingSince !== undefined,
      })),

    async reconcile(invoiceIds) {
      if (invoiceIds.length === 0) return new Set()
      const [cursor, accounts] = await db.snapshot(
        async (session) =>
          [
            (await allCursors(session)).get(chain.id),
            await loadAccounts(session, chain, invoiceIds),
          ] as const,
      )
      if (!cursor) return new Set()

      const reading = { context, client, cursor }
      const found = await readHoldings(reading, accounts, skipper)
      checkTimes.note(openWithoutNewCoin(found), cursor.timeMs)
      await lookIntoNewCode(cursor, found)
      const awaitingLogs = await lookIntoUnreadable(cursor, accounts, found)
      const differing = found.filter(differs)
      searches.keepOnly(new Set(invoiceIds), differing)
      const holdings = [
        ...found.filter((holding) => !differs(holding)),
        ...(await repair(cursor, differing)),
      ]

      const withSurplus = new Set(awaitingLogs)
      for (const holding of holdings) {
        const stale = reportOn(holding)
        if (!differs(holding) && stale)
          await db.transaction((tx) => deleteRow(tx, 'discrepancies', stale.id))
        if (holding.difference > 0n || searches.entryOf(holding))
          withSurplus.add(holding.account.invoice.id)
      }

      // Another process may have been started on a configuration with more assets than this one's.
      const isUnwatched = (offer: Offer): boolean =>
        offer.chain === chain.id &&
        offer.chainId === chain.chainId &&
        !chain.assets.some(({ address }) => address === offer.tokenAddress)
      for (const { invoice } of accounts)
        if (invoice.offers.some(isUnwatched)) withSurplus.add(invoice.id)
      return withSurplus
    },
  }
}

function openWithoutNewCoin(holdings: readonly Holding[]): Address[] {
  return holdings
    .filter((holding) => !holding.asset.address && !differs(holding))
    .map(({ account }) => account.invoice)
    .flatMap(({ status, address }) => (status === 'paid' || hasEnded(status) ? [] : address))
}

function reportOn({ account, asset }: Holding): Row<'discrepancies'> | undefined {
  return account.reports.find(({ tokenAddress }) => tokenAddress === asset.address)
}

/** The report of this very difference. */
function standingReport(holding: Holding): Row<'discrepancies'> | undefined {
  const known = reportOn(holding)
  const isSame = known && known.actualBaseUnits - known.recordedBaseUnits === holding.difference
  return isSame ? known : undefined
}

async function report(
  { db, clock, log }: EvmContext,
  holding: Holding,
  searchedAt: number,
): Promise<void> {
  const { account, asset, actual } = holding
  const difference = {
    ...holdingAt(holding),
    // A report is known by this, and a retired token's symbol may have passed to another.
    asset: asset.isRetired && asset.address ? `${asset.symbol} (${asset.address})` : asset.symbol,
    recordedBaseUnits: actual - holding.difference,
    actualBaseUnits: actual,
  }
  const { id: invoiceId, address } = account.invoice
  const times = { createdAt: clock(), searchedAt }
  await db.transaction((tx) =>
    saveDiscrepancy(tx, { ...difference, ...times, id: newId('dis'), invoiceId }),
  )
  log.error({ ...difference, address }, 'A balance differs from the records')
}
