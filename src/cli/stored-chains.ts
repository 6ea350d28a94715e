import type { Chain } from '../core/chain.ts'
import { SetupError } from '../core/errors.ts'
import { lowerHex } from '../core/evm.ts'
import type { Database } from '../db/database.ts'
import { reopenChain } from '../db/queries/chains.ts'
import { updateRow } from '../db/queries/rows.ts'
import { storedAssetOf } from '../db/queries/stored-assets.ts'
import {
  backfillStoredAssets,
  type Described,
} from '../services/back-office/chains/backfill-assets.ts'
import { type Comparison, compareWithStored } from '../services/back-office/chains/compare.ts'
import { PRESETS } from './config/presets.ts'

const PRESET_CHAINS: Described[] = Object.values(PRESETS).map(({ chainId, assets }) => ({
  chainId,
  assets: assets.map(({ symbol, rateSymbol = symbol, address, decimals, peg }) => ({
    symbol,
    rateSymbol,
    address: address ? lowerHex(address) : null,
    decimals,
    peg,
  })),
}))

export async function compareChains(
  db: Database,
  configured: readonly Chain[],
): Promise<Comparison> {
  await backfillStoredAssets(db, configured, PRESET_CHAINS)
  return compareWithStored(db, configured)
}

/** The chains to run with. A configuration that does not fit the stored data is refused. */
export async function adoptChains(db: Database, configured: readonly Chain[]): Promise<Chain[]> {
  const { chains, conflicts } = await compareChains(db, configured)
  if (conflicts.length > 0) throw new SetupError(conflicts.join('\n'))
  await db.transaction(async (tx) => {
    for (const chain of chains) {
      await reopenChain(tx, chain.id)
      for (const asset of chain.assets.filter(({ isStored }) => isStored)) {
        const { id, symbol, rateSymbol, peg } = storedAssetOf(chain, asset)
        await updateRow(tx, 'storedAssets', id, { symbol, rateSymbol, peg })
      }
    }
  })
  return chains
}
