import { type Chain, idsOf } from '../../../core/chain.ts'
import { total } from '../../../core/invoice/cashflows.ts'
import type { Session } from '../../../db/database.ts'
import { allCursors } from '../../../db/queries/chains.ts'
import { unsweptInvoiceIds } from '../../../db/queries/dashboard.ts'
import { openOperatorTransactions } from '../../../db/queries/money-out.ts'
import { findRecords } from '../../payments/records/invoice.ts'
import type { AppContext } from '../../rails/all.ts'
import { type Holding, holdingsOf } from '../../rails/evm/sweeps/holdings.ts'
import { type Sum, sumOf } from './evm/operator-funds.ts'

export const MAX_ADDRESSES = 500
/** The most that `planSweep` takes in one round. */
const MAX_COUNTED = 2_500

/** What the records say is confirmed and still at one chain's deposit addresses. */
export type Unswept = {
  chain: Chain
  waiting: Holding[]
  /** The operator wallet has been told to move these. */
  moving: Holding[]
  /** How many more addresses have money than were looked at, as far as one payout would go. */
  unlisted: number
  /** Some more cannot be moved until a later payment to its address is confirmed. */
  awaitsConfirmation: boolean
}

export async function listUnswept(context: AppContext, merchantId?: string): Promise<Unswept[]> {
  const all: Unswept[] = []
  for (const chain of context.chains.values()) {
    all.push(await context.db.snapshot((session) => unsweptOn(session, chain, merchantId)))
  }
  return all
}

async function unsweptOn(session: Session, chain: Chain, merchantId?: string): Promise<Unswept> {
  const filter = { chains: idsOf(chain), merchantId, limit: MAX_COUNTED }
  const ids = await unsweptInvoiceIds(session, filter)
  const records = await findRecords(session, ids.slice(0, MAX_ADDRESSES))
  const byAddress = records.map((record) => holdingsOf(record, chain))
  const holdings = byAddress.flat().sort((a, b) => (a.invoice.id < b.invoice.id ? -1 : 1))
  const queued = new Set(
    (await openOperatorTransactions(session, chain.id))
      .filter(({ purpose }) => purpose === 'sweep')
      .flatMap(({ subjectIds, tokenAddress }) => subjectIds.map((id) => `${id} ${tokenAddress}`)),
  )
  const isMoving = ({ invoice, asset }: Holding): boolean =>
    queued.has(`${invoice.id} ${asset.address}`)
  return {
    chain,
    waiting: holdings.filter((holding) => !isMoving(holding)),
    moving: holdings.filter(isMoving),
    unlisted: Math.max(0, ids.length - MAX_ADDRESSES),
    awaitsConfirmation: records.some(
      ({ transfers }, index) =>
        byAddress[index]?.length === 0 && transfers.some(({ state }) => state === 'confirming'),
    ),
  }
}

export function hasMoney({ waiting, moving, awaitsConfirmation }: Unswept): boolean {
  return waiting.length > 0 || moving.length > 0 || awaitsConfirmation
}

/** The ids of the chains that have left the configuration with money still on them. */
export async function listStranded(context: AppContext, merchantId?: string): Promise<string[]> {
  const configured = [...context.chains.values()].flatMap(idsOf)
  const stranded: string[] = []
  for (const id of (await allCursors(context.db)).keys()) {
    if (configured.includes(id)) continue
    const ids = await unsweptInvoiceIds(context.db, { chains: [id], merchantId, limit: 1 })
    if (ids.length > 0) stranded.push(id)
  }
  return stranded
}

/** The total of each asset, in the chain's order. */
export function sumsOf(chain: Chain, holdings: readonly Holding[]): Sum[] {
  return chain.assets.flatMap((asset) => {
    const own = holdings.filter((holding) => holding.asset === asset)
    return own.length > 0 ? sumOf(total(own), asset) : []
  })
}
