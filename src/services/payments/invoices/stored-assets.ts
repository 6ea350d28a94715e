import { type Asset, assetKey, type Chain } from '../../../core/chain.ts'
import type { Database } from '../../../db/database.ts'
import { insertIfNew } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'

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
