// Up to format 2, nothing listed the assets that invoices use. They are read from the invoices once.
import { hash } from 'node:crypto'
import { type Address, type Asset, assetKey, type Chain } from '../../../core/chain.ts'
import { groupBy } from '../../../core/group-by.ts'
import type { Offer } from '../../../core/invoice/quotes.ts'
import type { Database, Session } from '../../../db/database.ts'
import { allCursors, findSweepCheck } from '../../../db/queries/chains.ts'
import { allTreasuries } from '../../../db/queries/holdings.ts'
import { insertIfNew } from '../../../db/queries/rows.ts'
import { findSetting, saveSetting } from '../../../db/queries/settings.ts'
import {
  currencyAtPar,
  distinctOffers,
  distinctReceipts,
  storedAssetOf,
} from '../../../db/queries/stored-assets.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { sweepCheckKey } from '../../rails/evm/sweepability.ts'

const BACKFILLED = 'assets_surveyed'

/** A chain whose assets can tell how a stored one is priced: a configured one, or a preset. */
export type Described = Pick<Chain, 'chainId' | 'assets'>

type Token = [Address | null, number]

/** A chain and a treasury that may have been checked, with the assets that the chain then had. */
type Question = { chainId: number; treasury: Address; tokens: Token[]; wasOffered: boolean }

const NO_ANSWER: Row<'sweepChecks'>['result'] = {
  factoryAvailable: false,
  treasuryIsContract: false,
  treasuryWasContract: false,
  treasuryIsWallet: false,
  treasuryTakesNativeCoin: false,
  tokens: [],
}

export async function backfillStoredAssets(
  db: Database,
  configured: readonly Chain[],
  presets: readonly Described[],
): Promise<void> {
  if (await findSetting(db, BACKFILLED)) return
  const lists = await distinctOffers(db)
  const offered = lists.flatMap(({ offers }) => offers)
  const assets = await assetsIn(db, offered, [...configured, ...presets])
  const checks = await earlierChecks(db, [
    ...lists.flatMap(questionsBehind),
    ...(await allTreasuries(db)).flatMap(({ address: treasury }) =>
      configured.map(({ chainId, assets }): Question => {
        const tokens = assets.map(({ address, decimals }): Token => [address, decimals])
        return { chainId, treasury, tokens, wasOffered: false }
      }),
    ),
  ])
  await db.transaction(async (tx) => {
    // First, so that two processes that start together take turns.
    await saveSetting(tx, BACKFILLED, 'yes')
    for (const asset of assets) await insertIfNew(tx, 'storedAssets', asset)
    for (const check of checks) await insertIfNew(tx, 'sweepChecks', check)
  })
}

async function assetsIn(
  db: Session,
  offered: readonly Offer[],
  described: readonly Described[],
): Promise<Row<'storedAssets'>[]> {
  const cursors = await allCursors(db)
  const received = (await distinctReceipts(db)).flatMap((receipt) => {
    const cursor = cursors.get(receipt.chain)
    return cursor ? { ...receipt, chainId: cursor.chainId } : []
  })
  const rows: Row<'storedAssets'>[] = []
  const key = (use: Offer): string => `${assetKey(use.chain, use.tokenAddress)} ${use.chainId}`
  for (const [use] of groupBy([...offered, ...received], key).values()) {
    const { chain: id, chainId, asset: symbol, tokenAddress: address, decimals } = use
    const pricing = await pricingOf(db, use, described)
    rows.push(storedAssetOf({ id, chainId }, { ...pricing, symbol, address, decimals }))
  }
  return rows
}

/** An invoice does not say how its assets are priced, and the configuration may no longer. */
async function pricingOf(
  db: Session,
  { chain, chainId, asset: symbol, tokenAddress }: Offer,
  described: readonly Described[],
): Promise<Pick<Asset, 'rateSymbol' | 'peg'>> {
  const assetsOf = (chains: readonly Described[]): Asset[] => chains.flatMap((c) => c.assets)
  const itself = assetsOf(described.filter((one) => one.chainId === chainId)).find(
    ({ address }) => address === tokenAddress,
  )
  if (itself) return itself
  const namesake = assetsOf(described).find((asset) => asset.symbol === symbol)
  const peg = tokenAddress && (await currencyAtPar(db, assetKey(chain, tokenAddress)))
  return { rateSymbol: namesake?.rateSymbol ?? symbol, peg: peg ?? namesake?.peg }
}

/** Native coin may have been configured in any place, and left off the invoice. */
function questionsBehind({ offers, treasury }: { offers: Offer[]; treasury: Address }): Question[] {
  return [...groupBy(offers, ({ chainId }) => chainId)].flatMap(([chainId, own]) => {
    const listed = own.map(({ tokenAddress, decimals }): Token => [tokenAddress, decimals])
    const withCoin = [0, ...listed.map((_, n) => n + 1)].map((at) =>
      listed.toSpliced(at, 0, [null, 18]),
    )
    return [listed, ...withCoin].map((tokens) => ({ chainId, treasury, tokens, wasOffered: true }))
  })
}

/** The checks that were stored under a hash of the assets, by chain and treasury alone. */
async function earlierChecks(
  db: Session,
  questions: readonly Question[],
): Promise<Row<'sweepChecks'>[]> {
  const rows: Row<'sweepChecks'>[] = []
  for (const group of groupBy(questions, (q) => `${q.chainId} ${q.treasury}`).values()) {
    let { result, checkedAt } = { result: NO_ANSWER, checkedAt: 0 }
    let treasuryWasContract = false
    for (const { chainId, tokens, treasury } of group) {
      const subject = hash('sha256', JSON.stringify([1, chainId, tokens, treasury]))
      const found = await findSweepCheck(db, subject)
      treasuryWasContract ||= found?.result.treasuryIsContract ?? false
      if (!found || found.checkedAt <= checkedAt) continue
      result = { ...found.result, treasuryIsWallet: false, tokens }
      checkedAt = found.checkedAt
    }
    if (checkedAt === 0 && !group.some(({ wasOffered }) => wasOffered)) continue
    const key = sweepCheckKey(group[0].chainId, group[0].treasury)
    rows.push({ ...key, result: { ...result, treasuryWasContract }, checkedAt })
  }
  return rows
}
