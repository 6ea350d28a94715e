import { type Chain, idsOf } from '../../../core/chain.ts'
import { groupBy } from '../../../core/group-by.ts'
import { total } from '../../../core/invoice/cashflows.ts'
import { formatTrimmed } from '../../../core/money.ts'
import { MINUTE_MS } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import { openOperatorTransactions } from '../../../db/queries/money-out.ts'
import { pageOf } from '../../../db/queries/paging.ts'
import {
  bookingTimes,
  newestSweptOutflows,
  type OutflowFilter,
} from '../../../db/queries/payouts.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Context } from '../../kernel/context.ts'
import { findRecords } from '../../payments/records/invoice.ts'
import type { OperatorTransaction } from '../../rails/evm/operator-queue.ts'
import { type Sum, sumOf } from './evm/operator-funds.ts'
import { sumsOf, type Unswept } from './funds.ts'

const MAX_FINISHED = 10
/** Ten full batches. */
const MAX_OUTFLOWS = 500
/** How far back a failure is looked for, among all of the operator wallet's transactions. */
const MAX_TRANSACTIONS = 30
const UNSIGNED_TOO_LONG_MS = 2 * MINUTE_MS
const NO_FACTORY = 'The deposit factory is not deployed'
const NOT_PICKED_UP = 'No worker has sent it yet. Run “tillwatch doctor” to find out why'

/** One transaction that moves one asset from deposit addresses to a treasury, whoever sends it. */
export type Payout = {
  chain: string
  status: 'under_way' | 'held_up' | 'arrived' | 'failed'
  /** Unset if its asset has left the configuration, or it is an old failure that was not asked for. */
  sum?: Sum
  addresses: number
  txHash: string | null
  /** Why it has failed, or is held up. */
  reason: string | null
  at: number
  /** It has failed, no other has been tried since, and its money is still waiting. */
  isUnanswered?: boolean
}

type Filter = { merchantId: string | undefined; withArrived: boolean }

/** Those that are not finished, and the latest of the rest. Newest first. */
export function listPayouts(
  context: Context,
  unswept: readonly Unswept[],
  { merchantId, withArrived }: Filter,
): Promise<Payout[]> {
  const now = context.clock()
  return context.db.snapshot(async (session) => {
    const confirmingOn = withArrived ? undefined : [...context.chains.keys()]
    const mined = await minedPayouts(session, { merchantId, confirmingOn }, now)
    const isMined = ({ attempts }: OperatorTransaction): boolean =>
      attempts.some(({ hash }) => mined.some(({ txHash }) => txHash === hash))

    const { data: newest } = await pageOf(session, 'operatorTransactions', {
      limit: MAX_TRANSACTIONS,
    })
    const all = [...mined]
    for (const funds of unswept) {
      const open = await openOperatorTransactions(session, funds.chain.id)
      const finished = newest.filter((row) => row.chain === funds.chain.id && row.finishedAt)
      const rows = [...open, ...finished].sort((a, b) => (a.id < b.id ? 1 : -1))
      for (const row of rows) {
        const isOwn = row.purpose === 'sweep' && row.merchantId === (merchantId ?? row.merchantId)
        if (!isOwn || row.state === 'succeeded' || isMined(row)) continue
        const payout = unminedPayout(row, rows, funds, now)
        if (withArrived) payout.sum ??= await sumWhenQueued(session, funds.chain, row)
        all.push(payout)
      }
    }
    all.sort((a, b) => b.at - a.at)
    const ended = all.filter((payout) => !isUnfinished(payout))
    return [...all.filter(isUnfinished), ...ended.slice(0, MAX_FINISHED)]
  })
}

export function isUnfinished({ status }: Payout): boolean {
  return status === 'under_way' || status === 'held_up'
}

export async function minedPayouts(
  session: Session,
  filter: Omit<OutflowFilter, 'limit'>,
  now: number,
): Promise<Payout[]> {
  const outflows = await newestSweptOutflows(session, { ...filter, limit: MAX_OUTFLOWS + 1 })
  const groups = [
    ...groupBy(outflows, (row) => `${row.chain} ${row.txHash} ${row.tokenAddress}`).values(),
  ]
  // The limit may have cut the oldest one short.
  if (outflows.length > MAX_OUTFLOWS && groups.length > 1) groups.pop()
  const firsts = groups.map(([first]) => first)
  const times = await bookingTimes(session, firsts)
  return groups.map((group) => {
    const [{ id, chain, txHash, state, asset, decimals }] = group
    return {
      chain,
      status: state === 'confirmed' ? 'arrived' : 'under_way',
      sum: { amount: formatTrimmed(total(group), decimals), unit: asset },
      addresses: group.length,
      txHash,
      reason: null,
      at: times.get(id) ?? now,
    }
  })
}

/** `rows` are the operator wallet's transactions on the chain, newest first. */
function unminedPayout(
  row: OperatorTransaction,
  rows: readonly OperatorTransaction[],
  { chain, waiting, moving }: Unswept,
  now: number,
): Payout {
  const { id, subjectIds, tokenAddress } = row
  const holdings = [...waiting, ...moving].filter(
    ({ invoice, asset }) => asset.address === tokenAddress && subjectIds.includes(invoice.id),
  )
  const hasFailed = row.state === 'failed'
  const reason = troubleOf(row, rows, now)
  const isRetried = rows.some(
    (other) =>
      other.id > id &&
      other.tokenAddress === tokenAddress &&
      other.subjectIds.some((subjectId) => subjectIds.includes(subjectId)),
  )
  const progress = reason ? 'held_up' : 'under_way'
  return {
    chain: chain.id,
    status: hasFailed ? 'failed' : progress,
    sum: holdings.length === subjectIds.length ? sumsOf(chain, holdings)[0] : undefined,
    addresses: subjectIds.length,
    txHash: row.txHash ?? row.attempts.at(-1)?.hash ?? null,
    reason,
    at: row.createdAt,
    isUnanswered: hasFailed && !isRetried && holdings.length > 0,
  }
}

/** What a payout was to move, for one whose money has gone by another since. */
async function sumWhenQueued(
  session: Session,
  chain: Chain,
  { subjectIds, tokenAddress, createdAt }: OperatorTransaction,
): Promise<Sum | undefined> {
  const records = await findRecords(session, subjectIds)
  const isOfAsset = (row: Row<'transfers' | 'outflows'>): boolean =>
    idsOf(chain).includes(row.chain) && row.tokenAddress === tokenAddress && row.state !== 'reorged'
  const transfers = records.flatMap((record) => record.transfers).filter(isOfAsset)
  const outflows = records.flatMap((record) => record.outflows).filter(isOfAsset)
  const times = await bookingTimes(session, outflows)
  const held =
    total(transfers.filter((transfer) => transfer.createdAt <= createdAt)) -
    total(outflows.filter(({ id }) => (times.get(id) ?? createdAt) < createdAt))
  const asset = chain.assets.find(({ address }) => address === tokenAddress)
  return asset && held > 0n ? sumOf(held, asset) : undefined
}

/** A chain's first sweep waits for the factory, so the deployment's trouble is the real cause. */
export function troubleOf(
  { id, error, state, createdAt }: OperatorTransaction,
  rows: readonly OperatorTransaction[],
  now: number,
): string | null {
  if (error === NO_FACTORY) {
    const deployment = rows.find((other) => other.purpose === 'deploy' && other.id < id)
    return deployment?.error ?? (state === 'failed' ? error : null)
  }
  const isForgotten = state === 'queued' && now - createdAt >= UNSIGNED_TOO_LONG_MS
  return error ?? (isForgotten ? NOT_PICKED_UP : null)
}
