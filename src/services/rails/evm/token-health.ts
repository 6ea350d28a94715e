import { type Asset, assetKey } from '../../../core/chain.ts'
import { allOutages, deleteOutage, saveOutage } from '../../../db/queries/monitoring.ts'
import { readSomeBalances } from '../../../gateways/evm/balances.ts'
import type { EvmClient } from '../../../gateways/evm/client.ts'
import { FACTORY_ADDRESS } from '../../../gateways/evm/factory.ts'
import { tokenFault } from '../../../gateways/evm/inspect.ts'
import { isFault } from '../../../gateways/rpc-error.ts'
import type { Context } from '../../kernel/context.ts'

type Store = Pick<Context, 'db' | 'clock'>

/** Tries each token, and records an outage for any that fails. Gives the assets that work. */
export async function checkTokens({ db, clock }: Store, client: EvmClient): Promise<Asset[]> {
  const { id, assets } = client.chain
  const faults = await client.withReader(async (reader) => {
    const { hash } = await reader.header('latest')
    // Payments work on a provider that gives no balances, and then no token is to blame.
    const { unreadable } = await readSomeBalances(reader, hash, [FACTORY_ADDRESS], assets).catch(
      (error) => {
        if (isFault(error, 'refused', 'doubtful')) return { unreadable: [] as Asset[] }
        throw error
      },
    )
    const found = new Map(unreadable.map((a) => [a, `${a.symbol} refuses to tell its balances`]))
    for (const asset of assets) {
      const fault = await tokenFault(reader, asset)
      if (fault) found.set(asset, fault)
    }
    return found
  })

  const known = await allOutages(db)
  for (const asset of assets) {
    const [key, error] = [assetKey(id, asset.address), faults.get(asset)]
    if (error === known.find(({ chain }) => chain === key)?.error) continue
    await db.transaction((tx) =>
      error ? saveOutage(tx, { chain: key, since: clock(), error }) : deleteOutage(tx, key),
    )
  }
  return assets.filter((asset) => !faults.has(asset))
}

/** Checks the tokens again if a reading of balances is at odds with their recorded outages. */
export async function noteUnreadable(
  store: Store,
  client: EvmClient,
  unreadable: readonly Asset[],
): Promise<void> {
  const failing = new Set((await allOutages(store.db)).map(({ chain }) => chain))
  const hasChanged = (asset: Asset): boolean =>
    failing.has(assetKey(client.chain.id, asset.address)) !== unreadable.includes(asset)
  if (client.chain.assets.some(hasChanged)) await checkTokens(store, client)
}
