import type { Principal } from '../../../core/actor.ts'
import { calmAlerts } from '../../../db/queries/alerts.ts'
import type { Page } from '../../../db/queries/paging.ts'
import { type AlertView, listAlerts } from '../../kernel/alerts.ts'
import type { AppContext } from '../../rails/all.ts'
import { describeLowWallet, gasWanted } from '../monitoring/rules/evm/operator.ts'
import { readOperatorGas, WHILE_LOW_MS } from './evm/operator-funds.ts'
import type { PricedUnswept } from './payout-costs.ts'

const MAX_SHOWN = 10
const MAX_READ = 100

/** One that is recovering has lost its cause, and fires only until that is sure to last. */
export type CurrentAlert = AlertView & { isRecovering: boolean }

/** An alert clears minutes after its cause has gone, and an owner would deal with it twice. */
export async function bringUpToDate(
  context: AppContext,
  page: Page<AlertView>,
): Promise<Page<CurrentAlert>> {
  const calm = new Set((await calmAlerts(context.db, {})).map(({ id }) => id))
  const data = page.data.map(async (alert): Promise<CurrentAlert> => {
    const isRecovering = alert.status === 'firing' && calm.has(alert.id)
    const mayBeLow =
      alert.kind === 'operator_wallet_low' && alert.status === 'firing' && !isRecovering
    return {
      ...alert,
      isRecovering,
      ...(mayBeLow && (await rereadWallet(context, alert.subjectId))),
    }
  })
  return { ...page, data: await Promise.all(data) }
}

/** The rule itself may not look at the balance again for hours. */
async function rereadWallet(context: AppContext, chainId: string): Promise<Partial<CurrentAlert>> {
  const { wallet } = context.operator
  const chain = context.evmClients.get(chainId)?.chain
  const needed = await gasWanted(context.db, chainId)
  if (!wallet || !chain || needed === undefined) return {}
  const funds = await readOperatorGas(context, chainId, WHILE_LOW_MS)
  if (funds === undefined) return {}
  if (funds >= needed) return { isRecovering: true }
  return { message: describeLowWallet(chain, wallet.address, { funds, needed }) }
}

/**
 * The newest few that call for something. Where a payout is waiting or under way, Home says what
 * gas that one needs, so the alert about the gas for a full batch would only be a second figure.
 */
export async function listPressingAlerts(
  context: AppContext,
  reader: Principal,
  networks: readonly PricedUnswept[],
): Promise<Page<CurrentAlert>> {
  const merchantId = reader.role === 'merchant' ? reader.id : undefined
  const firing = await listAlerts(context.db, { limit: MAX_READ, status: 'firing', merchantId })
  const covered = networks
    .filter(({ fee, gasWei, moving }) => (fee && gasWei !== undefined) || moving.length > 0)
    .map(({ chain }) => chain.id)
  const uncovered = firing.data.filter(
    ({ kind, subjectId }) => kind !== 'operator_wallet_low' || !covered.includes(subjectId),
  )
  const current = await bringUpToDate(context, { ...firing, data: uncovered })
  const pressing = current.data.filter(({ isRecovering }) => !isRecovering)
  const lastShown = pressing.length > MAX_SHOWN ? pressing[MAX_SHOWN - 1] : undefined
  return { data: pressing.slice(0, MAX_SHOWN), nextCursor: lastShown?.id ?? firing.nextCursor }
}
