import type { Address, EvmChain } from '../../../../../core/chain.ts'
import { roundBalanceDown, roundFeeUp } from '../../../../../core/network-fee.ts'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../../../core/time.ts'
import type { Session } from '../../../../../db/database.ts'
import { lastFinishedAt, openOperatorTransactions } from '../../../../../db/queries/money-out.ts'
import { findSetting, saveSetting } from '../../../../../db/queries/settings.ts'
import type { EvmClient } from '../../../../../gateways/evm/client.ts'
import { coinBalance, marketFees } from '../../../../../gateways/evm/sending.ts'
import { HALTED } from '../../../../payments/settlement/payout-gate.ts'
import { inCoin } from '../../../../rails/evm/fee-cap.ts'
import type { OperatorTransaction } from '../../../../rails/evm/operator-queue.ts'
import { fullSweepGas } from '../../../../rails/evm/sweeps/estimate.ts'
import type { Check, Condition, Evaluation, Rule } from '../rule.ts'

const READ_EVERY_MS = 3 * HOUR_MS
const RETRY_MS = HOUR_MS

/** One alert for each chain, about its lowest nonce that is held up: all later ones wait for that. */
export const heldUpRule: Rule = {
  kind: 'operator_held_up',
  async evaluate(check) {
    const conditions: Condition[] = []
    for (const chain of check.context.chains.keys()) {
      const [first] = (await openOperatorTransactions(check.context.db, chain))
        .filter((row) => isHeldUp(check, row))
        .sort((a, b) => (a.nonce ?? Number.MAX_VALUE) - (b.nonce ?? Number.MAX_VALUE))
      if (!first) continue
      const cause = first.error ?? 'It cannot be signed. Run `tillwatch doctor`'
      const effect =
        first.nonce === null ? '' : ' Later refunds and sweeps on that chain wait for it.'
      const message = `Transaction ${first.id} (${first.purpose}) is held up on ${chain}: ${cause}.${effect}`
      conditions.push({ merchantId: null, subjectId: chain, message })
    }
    return { conditions }
  },
}

function isHeldUp({ now, limits }: Check, row: OperatorTransaction): boolean {
  const { state, error, refusedSince, attempts, createdAt } = row
  // A halt has an alert of its own.
  if (error === HALTED || (error === null && state !== 'queued')) return false
  const cannotBeFreed = refusedSince !== null && attempts.some(({ empty }) => empty)
  return cannotBeFreed || now - createdAt >= limits.operatorHeldUpSeconds * 1000
}

export const walletRule: Rule = {
  kind: 'operator_wallet_low',
  everyMs: 5 * MINUTE_MS,
  canFlap: true,
  evaluate: evaluateWallet,
}

/** What was last read of the wallet on one chain. It is stored, so that workers share their calls. */
type Reading = {
  /** The wallet, the threshold and the last finished transaction. A change to any outdates it. */
  basis: string
  dueAt: number
  /** A reading from an older release has no `neededWei`. */
  low?: { message: string; since: number; neededWei?: string }
  sweep?: { gas: string; at: number }
  hasFailed?: boolean
}

const settingOf = (chain: string): string => `operator wallet ${chain}`

async function lastReading(session: Session, chain: string): Promise<Reading | undefined> {
  return JSON.parse((await findSetting(session, settingOf(chain))) ?? 'null') ?? undefined
}

/** The balance that would end the alert, if the wallet was low when it was last read. */
export async function gasWanted(session: Session, chain: string): Promise<bigint | undefined> {
  const neededWei = (await lastReading(session, chain))?.low?.neededWei
  return neededWei === undefined ? undefined : BigInt(neededWei)
}

export function describeLowWallet(
  chain: EvmChain,
  wallet: Address,
  { funds, needed }: { funds: bigint; needed: bigint },
): string {
  const has = inCoin(chain, roundBalanceDown(funds))
  return `The operator wallet has ${has} on ${chain.id}, and needs about ${inCoin(chain, roundFeeUp(needed))} for gas. Top up ${wallet}.`
}

async function evaluateWallet(check: Check, known: string[]): Promise<Evaluation> {
  const { operator, evmClients } = check.context
  const { wallet } = operator
  // Another worker may have the key.
  if (!wallet) return { unchanged: known }
  const evaluation: Required<Evaluation> = { conditions: [], unchanged: [] }
  await Promise.all(
    [...evmClients].map(async ([subjectId, client]) => {
      const { low, hasFailed } = await currentReading(check, client, wallet.address)
      if (hasFailed) evaluation.unchanged.push(subjectId)
      else if (low)
        evaluation.conditions.push({ merchantId: null, subjectId, message: low.message })
    }),
  )
  return evaluation
}

/** Only the wallet's own transactions lower its balance, so between them it is seldom read. */
async function currentReading(check: Check, client: EvmClient, wallet: Address): Promise<Reading> {
  const { context, now, limits } = check
  const { id: chain } = client.chain
  const last = await lastReading(context.db, chain)
  const basis = `${wallet} ${limits.operatorGas} ${await lastFinishedAt(context.db, chain)}`
  if (last?.basis === basis && now < last.dueAt && last.dueAt - now <= READ_EVERY_MS) return last

  const reading = await readWallet(check, client, wallet, last).catch((err) => {
    context.log.warn({ err, chain }, "Cannot read the operator wallet's balance")
    return { ...last, dueAt: now + RETRY_MS, hasFailed: true }
  })
  await context.db.transaction((tx) =>
    saveSetting(tx, settingOf(chain), JSON.stringify({ ...reading, basis })),
  )
  return { ...reading, basis }
}

function readWallet(
  { now, limits }: Check,
  { chain, withReader }: EvmClient,
  wallet: Address,
  last: Reading | undefined,
): Promise<Omit<Reading, 'basis'>> {
  return withReader(async (reader) => {
    let sweep = last?.sweep
    if (limits.operatorGas === undefined && now - (sweep?.at ?? 0) >= DAY_MS)
      sweep = { gas: `${await fullSweepGas(reader)}`, at: now }
    const funds = await coinBalance(reader, wallet)
    const needed = BigInt(limits.operatorGas ?? sweep?.gas ?? 0) * (await marketFees(reader)).maxFee
    if (funds >= needed) return { sweep, dueAt: now + READ_EVERY_MS }

    const message = describeLowWallet(chain, wallet, { funds, needed })
    const since = last?.low?.since ?? now
    const low = { message, since, neededWei: `${needed}` }
    // A top-up is likeliest soon after the alert, so the waits start short and double.
    return { sweep, low, dueAt: now + Math.min(now - since, READ_EVERY_MS) }
  })
}
