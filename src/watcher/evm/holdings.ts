import type { Asset, EvmChain } from '../../core/chain.ts'
import { movementsOn } from '../../core/former-ids.ts'
import { groupBy } from '../../core/group-by.ts'
import { type AssetAtBlock, recordedBalance } from '../../core/holdings.ts'
import type { Session } from '../../db/database.ts'
import { discrepanciesOf, outflowsOf } from '../../db/queries/holdings.ts'
import { findInvoices, transfersOf } from '../../db/queries/invoices.ts'
import type { Row } from '../../db/schema/tables.ts'
import { readSomeBalances, type SomeBalances } from '../../gateways/evm/balances.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import { isFailedCall } from '../../gateways/evm/rpc.ts'
import { readSnapshot, type Snapshot } from '../../gateways/evm/snapshot.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import { noteUnreadable } from '../../services/rails/evm/token-health.ts'
import type { Skipper } from './skip.ts'

/** What has been recorded of one invoice's address on one chain. */
export type Account = {
  transfers: Row<'transfers'>[]
  outflows: Row<'outflows'>[]
  invoice: Row<'invoices'>
  reports: Row<'discrepancies'>[]
}

/** What that address really held of one asset at the cursor. */
export type Holding = {
  account: Account
  asset: Asset
  actual: bigint
  /** What it held, less what was recorded. */
  difference: bigint
  hasCode: boolean
  cursor: Row<'cursors'>
}

export async function loadAccounts(
  session: Session,
  chain: EvmChain,
  ids: readonly string[],
): Promise<Account[]> {
  const byInvoice = <Item extends { invoiceId: string }>(rows: Item[]): Map<string, Item[]> =>
    groupBy(rows, ({ invoiceId }) => invoiceId)
  const invoices = await findInvoices(session, ids)
  const transfers = byInvoice(await transfersOf(session, ids))
  const outflows = byInvoice(await outflowsOf(session, ids))
  const reports = byInvoice(await discrepanciesOf(session, ids))
  return invoices.map((invoice) => ({
    invoice,
    ...movementsOn(chain, {
      transfers: transfers.get(invoice.id) ?? [],
      outflows: outflows.get(invoice.id) ?? [],
    }),
    reports: (reports.get(invoice.id) ?? []).filter((report) => report.chain === chain.id),
  }))
}

type Reading = { context: EvmContext; client: EvmClient; cursor: Row<'cursors'> }

/**
 * Reads the holdings of some accounts, unless the last skip has. A token that will not tell its
 * balances is left out, and is known by its logs alone.
 */
export async function readHoldings(
  reading: Reading,
  accounts: readonly Account[],
  skipper: Skipper,
): Promise<Holding[]> {
  const first = await readOnce(reading, accounts, skipper.snapshotAt(reading.cursor))
  const differing = accountsThatDiffer(first)
  // A node that is taking in a block can answer with that block's state, and coin would count twice.
  const again = differing.size > 0 ? await readOnce(reading, [...differing]) : []
  const doubted = first.filter(({ account }) => differing.has(account))
  if (doubted.some(({ actual }, index) => actual !== again[index]?.actual)) skipper.dropSnapshot()
  return [...first.filter(({ account }) => !differing.has(account)), ...again]
}

async function readOnce(
  { context, client, cursor }: Reading,
  accounts: readonly Account[],
  known?: Snapshot,
): Promise<Holding[]> {
  const holders = accounts.map(({ invoice }) => invoice.address)
  const { held, unreadable, hasCode } =
    known && holders.every(known.covers)
      ? { ...known, unreadable: client.chain.assets.filter((one) => !known.assets.includes(one)) }
      : await readAll(client, cursor.hash, holders)
  await noteUnreadable(context, client, unreadable)
  const assets = client.chain.assets.filter((asset) => !unreadable.includes(asset))
  return accounts.flatMap((account) =>
    assets.map((asset) => {
      const { address } = account.invoice
      const found = { asset, cursor, actual: held(address, asset), hasCode: hasCode(address) }
      return compareWith(account, found)
    }),
  )
}

function readAll(
  client: EvmClient,
  blockHash: string,
  holders: string[],
): Promise<SomeBalances & Pick<Snapshot, 'hasCode'>> {
  const { assets } = client.chain
  return client.withReader(async (reader) => {
    try {
      return {
        ...(await readSnapshot(reader, { at: { blockHash }, holders, assets })),
        unreadable: [],
      }
    } catch (error) {
      if (!isFailedCall(error)) throw error
      return {
        ...(await readSomeBalances(reader, blockHash, holders, assets)),
        hasCode: () => false,
      }
    }
  })
}

export function compareWith(
  account: Account,
  found: Omit<Holding, 'account' | 'difference'>,
): Holding {
  return {
    ...found,
    account,
    difference: found.actual - recordedBalance(account, holdingAt(found)),
  }
}

export function differs({ difference }: Holding): boolean {
  return difference !== 0n
}

export function accountsThatDiffer(holdings: readonly Holding[]): Set<Account> {
  return new Set(holdings.filter(differs).map(({ account }) => account))
}

export function holdingAt({ asset, cursor }: Pick<Holding, 'asset' | 'cursor'>): AssetAtBlock {
  return { chain: cursor.chain, tokenAddress: asset.address, blockNumber: cursor.number }
}
