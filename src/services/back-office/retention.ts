import { DAY_MS } from '../../core/time.ts'
import { deleteHoldsBefore } from '../../db/queries/payment-links.ts'
import {
  type Purge,
  purgeClearedAlerts,
  purgeIdempotencyKeys,
  purgeStripeEvents,
  purgeWebhookAttempts,
} from '../../db/queries/retention.ts'
import { purgeRpcUsage } from '../../db/queries/rpc-usage.ts'
import { deleteEndedWatchRequests } from '../../db/queries/watching.ts'
import type { Context } from '../kernel/context.ts'
import { LAPSES_REMEMBERED_MS } from '../payments/links/stock.ts'
import { QUOTA_NEWS_MS } from './chains/usage.ts'

/** Bounds how long one transaction keeps other writers waiting. */
const BATCH = 500
/** Longer than the day that is shown, so that a server that was stopped is not taken for a new one. */
const RPC_CALLS_MS = 7 * DAY_MS

const PURGES = {
  webhookAttemptDays: purgeWebhookAttempts,
  idempotencyKeyDays: purgeIdempotencyKeys,
  stripeEventDays: purgeStripeEvents,
  clearedAlertDays: purgeClearedAlerts,
} satisfies Record<string, Purge>

export type Retention = Record<keyof typeof PURGES, number | 'forever'>

/** Deletes one batch of each kind of row that is past its time, and says whether more may wait. */
export async function purgeOldRows({ db, clock }: Context, retention: Retention): Promise<boolean> {
  await db.transaction((tx) => deleteEndedWatchRequests(tx, clock()))
  await db.transaction((tx) => deleteHoldsBefore(tx, clock() - LAPSES_REMEMBERED_MS))
  let hasMore = false
  for (const [setting, purge] of Object.entries(PURGES)) {
    const days = retention[setting as keyof Retention]
    if (days === 'forever') continue
    const batch = { before: clock() - days * DAY_MS, limit: BATCH }
    if ((await db.transaction((tx) => purge(tx, batch))) === BATCH) hasMore = true
  }
  const before = { calls: clock() - RPC_CALLS_MS, quotas: clock() - QUOTA_NEWS_MS }
  await db.transaction((tx) => purgeRpcUsage(tx, before))
  return hasMore
}
