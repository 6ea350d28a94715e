import { and, asc, eq, gt, inArray, like, min, notInArray, type SQL } from 'drizzle-orm'
import { type Address, type Asset, assetKey, type Chain } from '../../core/chain.ts'
import type { Offer } from '../../core/invoice/quotes.ts'
import { OFF_CHAIN } from '../../core/method.ts'
import type { Database, Session } from '../database.ts'
import { isOpen, isUnswept } from '../schema/invoices.ts'
import type { Row, Tables } from '../schema/tables.ts'
import { prepared } from './prepared.ts'
import { insertIfNew } from './rows.ts'

export const allStoredAssets = prepared(({ sql, tables: { storedAssets } }) =>
  sql.select().from(storedAssets).orderBy(asc(storedAssets.id)),
)

/** It reads every invoice. */
export async function distinctOffers({
  sql,
  tables: { invoices },
}: Session): Promise<{ offers: Offer[]; treasury: Address }[]> {
  return sql.selectDistinct({ offers: invoices.offers, treasury: invoices.treasury }).from(invoices)
}

/** It reads every transfer. */
export async function distinctReceipts({
  sql,
  tables: { transfers },
}: Session): Promise<Omit<Offer, 'chainId'>[]> {
  const { chain, asset, tokenAddress, decimals } = transfers
  return sql
    .selectDistinct({ chain, asset, tokenAddress, decimals })
    .from(transfers)
    .where(notInArray(chain, [...OFF_CHAIN]))
}

/** The currency of some invoice that has quoted an asset at exactly one. */
export async function currencyAtPar(
  { sql, tables: { invoices } }: Session,
  assetKey: string,
): Promise<string | undefined> {
  const [invoice] = await sql
    .select({ currency: invoices.currency })
    .from(invoices)
    .where(like(invoices.quotes, `%"${assetKey}":"1"%`))
    .limit(1)
  return invoice?.currency
}

export async function firstConfirmingBlock(
  { sql, tables: { transfers } }: Session,
  chain: string,
): Promise<number | undefined> {
  const [first] = await sql
    .select({ number: min(transfers.blockNumber) })
    .from(transfers)
    .where(and(eq(transfers.chain, chain), eq(transfers.state, 'confirming')))
  return first?.number ?? undefined
}

/** What can still depend on a chain. */
export type Dependent = 'openInvoices' | 'confirmingInvoices' | 'unsweptInvoices' | 'openRefunds'

type Range = { afterId: string; limit: number }

/** The ids of the invoices that have one kind of dependent, in their order. */
export async function invoicesDependingOn(
  { sql, tables }: Session,
  chain: string,
  kind: Dependent,
  { afterId, limit }: Range,
): Promise<string[]> {
  const [table, id, condition] = whereToFind(tables, chain, kind)
  const rows = await sql
    .selectDistinct({ id })
    .from(table)
    .where(and(condition, gt(id, afterId)))
    .orderBy(asc(id))
    .limit(limit)
  return rows.map((row) => row.id)
}

const OPEN_REFUND: Row<'refunds'>['status'][] = [
  'awaiting_destination',
  'awaiting_send',
  'sending',
  'failed',
]

function whereToFind({ invoices, transfers, refunds }: Tables, chain: string, kind: Dependent) {
  const ofTransfers = (condition: SQL) =>
    [transfers, transfers.invoiceId, and(eq(transfers.chain, chain), condition)] as const
  switch (kind) {
    case 'openInvoices': {
      const offersIt = like(invoices.offers, `%"chain":"${chain}"%`)
      return [invoices, invoices.id, and(isOpen(invoices.status), offersIt)] as const
    }
    case 'confirmingInvoices':
      return ofTransfers(eq(transfers.state, 'confirming'))
    case 'unsweptInvoices':
      return ofTransfers(isUnswept(transfers))
    case 'openRefunds': {
      const isOnIt = and(eq(refunds.chain, chain), eq(refunds.method, 'crypto'))
      return [
        refunds,
        refunds.invoiceId,
        and(isOnIt, inArray(refunds.status, OPEN_REFUND)),
      ] as const
    }
  }
}

export type ChainRef = Pick<Chain, 'id' | 'chainId'>

export function storedAssetOf({ id: chain, chainId }: ChainRef, asset: Asset): Row<'storedAssets'> {
  const { address, symbol, rateSymbol, decimals, peg = null } = asset
  const id = `${assetKey(chain, address)} ${chainId}`
  return { id, chain, chainId, address, symbol, rateSymbol, decimals, peg }
}

/** Notes assets that an invoice is about to depend on. It writes only the first time for each. */
export async function storeAssets(
  db: Database,
  used: readonly { chain: Chain; asset: Asset }[],
): Promise<void> {
  const fresh = used.filter(({ asset }) => !asset.isStored)
  if (fresh.length === 0) return
  await db.transaction(async (tx) => {
    for (const { chain, asset } of fresh)
      await insertIfNew(tx, 'storedAssets', storedAssetOf(chain, asset))
  })
  for (const { asset } of fresh) asset.isStored = true
}
