import type { Asset, EvmChain } from '../../core/chain.ts'
import { movementsOn } from '../../core/former-ids.ts'
import { type AssetAtBlock, recordedBalance } from '../../core/holdings.ts'
import { newId } from '../../core/ids.ts'
import type { Offer } from '../../core/invoice/quotes.ts'
import { MINUTE_MS } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import { allCursors, findCheckpoint } from '../../db/queries/chains.ts'
import { discrepanciesOf, outflowsOf, saveDiscrepancy } from '../../db/queries/holdings.ts'
import { findInvoices, transfersOf } from '../../db/queries/invoices.ts'
import { deleteRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import { ancestryOf } from '../../gateways/ancestry.ts'
import { readSomeBalances } from '../../gateways/evm/balances.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import { RpcError } from '../../gateways/rpc-error.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import { noteUnreadable } from '../../services/rails/evm/token-health.ts'
import { CLOCK_SKEW_MS } from '../find-fork.ts'
import { recordRepair } from '../progress.ts'
import { openAddressBook } from './block-range.ts'
import { searchFor } from './search.ts'

/** A search that found nothing is not repeated sooner, unless the balance changes. */
const SEARCH_AGAIN_MS = 10 * MINUTE_MS

type Account = {
  transfers: Row<'transfers'>[]
  outflows: Row<'outflows'>[]
  invoice: Row<'invoices'>
  reports: Row<'discrepancies'>[]
}

type Holding = { account: Account; asset: Asset; actual: bigint; cursor: Row<'cursors'> }

/**
 * Compares what some deposit addresses hold at the cursor with what was recorded, and repairs or
 * reports each difference. Returns the invoices that may still hold more than was recorded.
 */
export async function reconcile(
  context: EvmContext,
  client: EvmClient,
  invoiceIds: readonly string[],
): Promise<Set<string>> {
  const { chain } = client
  const withSurplus = new Set<string>()
  const [cursor, accounts] = await context.db.snapshot(
    async (session) =>
      [
        (await allCursors(session)).get(chain.id),
        await loadAccounts(session, chain, invoiceIds),
      ] as const,
  )
  if (!cursor || accounts.length === 0) return withSurplus

  const read = (some: readonly Account[]): Promise<Holding[]> =>
    readHoldings(context, client, cursor, some)
  const first = await read(accounts)
  const differing = new Set(first.filter(differs).map(({ account }) => account))
  // A node that is taking in a block can answer with that block's state, and coin would count twice.
  const again = differing.size > 0 ? await read([...differing]) : []
  for (const holding of [...first.filter(({ account }) => !differing.has(account)), ...again]) {
    if (!(await reconcileHolding(context, client, holding)))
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
}

/** A token that will not tell its balances is left out, and is known by its logs alone. */
async function readHoldings(
  context: EvmContext,
  client: EvmClient,
  cursor: Row<'cursors'>,
  accounts: readonly Account[],
): Promise<Holding[]> {
  const addresses = accounts.map(({ invoice }) => invoice.address)
  const { held, unreadable } = await client.withReader((reader) =>
    readSomeBalances(reader, cursor.hash, addresses, client.chain.assets),
  )
  await noteUnreadable(context, client, unreadable)
  const assets = client.chain.assets.filter((asset) => !unreadable.includes(asset))
  return accounts.flatMap((account) =>
    assets.map((asset) => ({
      account,
      asset,
      actual: held(account.invoice.address, asset),
      cursor,
    })),
  )
}

function differs(holding: Holding): boolean {
  return recordedBalance(holding.account, holdingAt(holding)) !== holding.actual
}

/** False if the address is left holding more than was recorded. */
async function reconcileHolding(
  context: EvmContext,
  client: EvmClient,
  holding: Holding,
): Promise<boolean> {
  const { db, clock, log } = context
  const { account, asset, actual } = holding
  const invoiceId = account.invoice.id
  const at = holdingAt(holding)
  const report = account.reports.find(({ tokenAddress }) => tokenAddress === asset.address)
  let recorded = recordedBalance(account, at)

  if (recorded !== actual) {
    const isKnown =
      report && report.actualBaseUnits - report.recordedBaseUnits === actual - recorded
    if (isKnown && Math.abs(clock() - report.searchedAt) < SEARCH_AGAIN_MS) return actual < recorded
    // One address that cannot be searched must not hold up the others.
    const isSearched = await repair(context, client, holding).catch((err) => {
      if (!(err instanceof RpcError)) throw err
      log.warn({ err, chain: at.chain }, 'Cannot search for a missing transfer')
    })
    if (!isSearched) return false
    const [repaired = account] = await db.snapshot((s) =>
      loadAccounts(s, client.chain, [invoiceId]),
    )
    recorded = recordedBalance(repaired, at)
  }

  if (recorded === actual) {
    if (report) await db.transaction((tx) => deleteRow(tx, 'discrepancies', report.id))
    return true
  }
  const difference = {
    ...at,
    invoiceId,
    // A report is known by this, and a retired token's symbol may have passed to another.
    asset: asset.isRetired && asset.address ? `${asset.symbol} (${asset.address})` : asset.symbol,
    recordedBaseUnits: recorded,
    actualBaseUnits: actual,
  }
  const row = { ...difference, id: newId('dis'), createdAt: clock(), searchedAt: clock() }
  await db.transaction((tx) => saveDiscrepancy(tx, row))
  log.error(
    { ...difference, invoiceId: undefined, address: account.invoice.address },
    'A balance differs from the records',
  )
  return actual < recorded
}

async function repair(context: EvmContext, client: EvmClient, holding: Holding): Promise<boolean> {
  const { db } = context
  const { chain } = client
  const { account, asset, actual, cursor } = holding
  const { address, createdAt } = account.invoice
  const before = await findCheckpoint(db, chain.id, { notAfterMs: createdAt - CLOCK_SKEW_MS })
  // Coin known only from a balance accounts for everything up to its block.
  const isSurplus = actual > recordedBalance(account, holdingAt(holding))
  const settled = account.transfers
    .filter(({ txHash, state }) => !asset.address && txHash === null && state !== 'reorged')
    .map(({ blockNumber }) => blockNumber)
  const book = { ...(await openAddressBook(db)), isTreasury: () => true }

  const activity = await client.withReader(async (reader) => {
    const ancestor = ancestryOf(reader, await reader.header(cursor.hash))
    return searchFor(
      { reader, chain, book, ancestor },
      {
        deposit: address,
        asset,
        actualBaseUnits: actual,
        movements: account,
        cursor,
        floor: Math.min(
          Math.max(before?.number ?? 0, ...(isSurplus ? settled : [])),
          cursor.number - 1,
        ),
        invoiceCreatedAt: createdAt,
      },
    )
  })
  return recordRepair(context, client, cursor, activity)
}

function holdingAt({ asset, cursor }: Holding): AssetAtBlock {
  return { chain: cursor.chain, tokenAddress: asset.address, blockNumber: cursor.number }
}

async function loadAccounts(
  session: Session,
  chain: EvmChain,
  ids: readonly string[],
): Promise<Account[]> {
  const invoices = await findInvoices(session, ids)
  const transfers = await transfersOf(session, ids)
  const outflows = await outflowsOf(session, ids)
  const reports = await discrepanciesOf(session, ids)
  return invoices.map((invoice) => {
    const isOwn = (row: { invoiceId: string }): boolean => row.invoiceId === invoice.id
    return {
      invoice,
      ...movementsOn(chain, {
        transfers: transfers.filter(isOwn),
        outflows: outflows.filter(isOwn),
      }),
      reports: reports.filter((report) => isOwn(report) && report.chain === chain.id),
    }
  })
}
