import { type Asset, assetKey, type Chain } from '../../../core/chain.ts'
import type { Database } from '../../../db/database.ts'
import { findRow, insertIfNew } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { tokenFault } from '../../../gateways/evm/inspect.ts'
import type { Context } from '../../kernel/context.ts'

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

/**
 * Stores the assets of some arrivals, and gives the arrivals that can be valued. A token that no
 * invoice has offered must confirm its decimals first. Until then, reconciliation keeps finding it.
 */
export async function admitArrivals<Arrival extends { asset: Asset }>(
  { db, evmClients }: Context,
  chain: Chain,
  arrivals: readonly Arrival[],
): Promise<Arrival[]> {
  for (const asset of new Set(arrivals.map(({ asset }) => asset))) {
    if (asset.isStored) continue
    const isStoredSince = await findRow(db, 'storedAssets', storedAssetOf(chain, asset).id)
    const fault =
      !isStoredSince &&
      (await evmClients.get(chain.id)?.withReader((reader) => tokenFault(reader, asset)))
    if (!fault) await storeAssets(db, [{ chain, asset }])
  }
  return arrivals.filter(({ asset }) => asset.isStored)
}
