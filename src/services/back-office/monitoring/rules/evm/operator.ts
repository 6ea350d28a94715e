import type { Address } from '../../../../../core/chain.ts'
import { formatTrimmed } from '../../../../../core/money.ts'
import { MINUTE_MS } from '../../../../../core/time.ts'
import { openOperatorTransactions } from '../../../../../db/queries/money-out.ts'
import type { EvmClient } from '../../../../../gateways/evm/client.ts'
import { coinBalance, marketFees } from '../../../../../gateways/evm/sending.ts'
import { HALTED } from '../../../../payments/settlement/payout-gate.ts'
import type { OperatorTransaction } from '../../../../rails/evm/operator-queue.ts'
import type { Check, Condition, Evaluation, Rule } from '../rule.ts'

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

async function evaluateWallet({ context, limits }: Check, known: string[]): Promise<Evaluation> {
  const { wallet } = context.operator
  // Another worker may have the key.
  if (!wallet) return { unchanged: known }
  const evaluation: Required<Evaluation> = { conditions: [], unchanged: [] }
  await Promise.all(
    [...context.evmClients].map(async ([subjectId, client]) => {
      try {
        const message = await shortfall(client, wallet.address, BigInt(limits.operatorGas))
        if (message) evaluation.conditions.push({ merchantId: null, subjectId, message })
      } catch (err) {
        context.log.warn({ err, chain: subjectId }, "Cannot read the operator wallet's balance")
        evaluation.unchanged.push(subjectId)
      }
    }),
  )
  return evaluation
}

function shortfall(client: EvmClient, wallet: Address, gas: bigint): Promise<string | undefined> {
  const { id, coinSymbol } = client.chain
  const coin = (wei: bigint): string => `${formatTrimmed(wei, 18)} ${coinSymbol}`
  return client.withReader(async (reader) => {
    const funds = await coinBalance(reader, wallet)
    const needed = gas * (await marketFees(reader)).maxFee
    if (funds >= needed) return undefined
    return `The operator wallet has ${coin(funds)} on ${id}, and needs about ${coin(needed)} for gas. Top up ${wallet}.`
  })
}
