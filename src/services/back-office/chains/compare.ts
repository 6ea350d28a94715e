import type { Asset, Chain } from '../../../core/chain.ts'
import type { Session } from '../../../db/database.ts'
import { allCursors } from '../../../db/queries/chains.ts'
import { allStoredAssets, type ChainRef } from '../../../db/queries/stored-assets.ts'
import type { Row } from '../../../db/schema/tables.ts'

/** How a configuration stands to the data that earlier ones have left. */
export type Comparison = {
  /** As configured, together with the assets and the ids that only stored data still has. */
  chains: Chain[]
  /** In stored data, and not in the configuration. */
  removed: (ChainRef & { assets: Asset[] })[]
  /** The edits under which money would be miscounted, each with what to do about it. */
  conflicts: string[]
}

export async function compareWithStored(
  session: Session,
  configured: readonly Chain[],
): Promise<Comparison> {
  const [cursors, rows] = [await allCursors(session), await allStoredAssets(session)]
  // Once a chain has been read under an id, the id is that chain's.
  const stored = new Map<string, ChainRef>()
  for (const { chain: id, chainId } of [...rows, ...cursors.values()]) {
    if ((cursors.get(id)?.chainId ?? chainId) === chainId)
      stored.set(`${id} ${chainId}`, { id, chainId })
  }
  const refs = [...stored.values()]
  const assetsOn = ({ chainId }: ChainRef): Asset[] =>
    distinctAssets(rows.filter((row) => row.chainId === chainId))

  return {
    chains: configured.map((chain) => {
      const former = refs.filter(({ id, chainId }) => chainId === chain.chainId && id !== chain.id)
      const own = rows.filter((row) => row.chain === chain.id && row.chainId === chain.chainId)
      return { ...withAssets(chain, assetsOn(chain), own), formerIds: former.map(({ id }) => id) }
    }),
    removed: refs
      .filter((ref) => !configured.some(({ id }) => id === ref.id))
      .map((ref) => ({ ...ref, assets: assetsOn(ref) })),
    conflicts: configured.flatMap(
      (chain) => idConflict(chain, refs) ?? decimalsConflicts(chain, assetsOn(chain)),
    ),
  }
}

function idConflict({ id, chainId }: Chain, stored: readonly ChainRef[]): string | undefined {
  if (stored.some((ref) => ref.id === id && ref.chainId === chainId)) return undefined
  const ownId = stored.find((ref) => ref.chainId === chainId)?.id
  if (ownId) {
    return (
      `Chain id ${chainId} is stored as "${ownId}", and under "${id}" its payments would be ` +
      `counted again. Put back "id": "${ownId}". To change what is displayed, set "name".`
    )
  }
  const owner = stored.find((ref) => ref.id === id)
  return owner && `"${id}" was chain id ${owner.chainId} until now. Give ${chainId} another id.`
}

function decimalsConflicts({ id, assets }: Chain, stored: readonly Asset[]): string[] {
  return assets.flatMap(({ symbol, address, decimals }) => {
    const was = stored.find((asset) => asset.address === address)?.decimals ?? decimals
    if (was === decimals) return []
    return `${symbol} on ${id} has ${was} decimals in stored invoices, not ${decimals}. Put back "decimals": ${was}.`
  })
}

function withAssets(
  chain: Chain,
  stored: readonly Asset[],
  ownRows: readonly Row<'storedAssets'>[],
): Chain {
  const retired = stored
    .filter((asset) => !chain.assets.some(({ address }) => address === asset.address))
    .map((asset) => ({ ...asset, isRetired: true }))
  const assets = [...chain.assets, ...retired].map((asset) => ({
    ...asset,
    isStored: ownRows.some(({ address }) => address === asset.address),
  }))
  const coinSymbol = retired.find(({ address }) => !address)?.symbol ?? chain.coinSymbol
  return { ...chain, coinSymbol, assets }
}

function distinctAssets(rows: readonly Row<'storedAssets'>[]): Asset[] {
  const byAddress = new Map(rows.map((row) => [row.address, row]))
  return [...byAddress.values()].map(({ symbol, rateSymbol, address, decimals, peg }) => ({
    symbol,
    rateSymbol,
    address,
    decimals,
    peg: peg ?? undefined,
  }))
}
