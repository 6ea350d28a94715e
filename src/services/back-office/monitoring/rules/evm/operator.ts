import { openOperatorTransactions } from '../../../../../db/queries/money-out.ts'
import { HALTED } from '../../../../payments/settlement/refund-halt.ts'
import type { OperatorTransaction } from '../../../../rails/evm/operator-queue.ts'
import type { Look, Rule, Trouble } from '../rule.ts'

/** One alert for each chain, about its lowest nonce that is held up: all later ones wait for that. */
export const heldUpRule: Rule = {
  kind: 'operator_held_up',
  async judge(look) {
    const troubles: Trouble[] = []
    for (const chain of look.context.chains.keys()) {
      const [first] = (await openOperatorTransactions(look.context.db, chain))
        .filter((row) => isHeldUp(look, row))
        .sort((a, b) => (a.nonce ?? Number.MAX_VALUE) - (b.nonce ?? Number.MAX_VALUE))
      if (!first) continue
      const cause = first.error ?? 'It cannot be signed. Run `tillwatch doctor`'
      const effect =
        first.nonce === null ? '' : ' Later refunds and sweeps on that chain wait for it.'
      const message = `Transaction ${first.id} (${first.purpose}) is held up on ${chain}: ${cause}.${effect}`
      troubles.push({ merchantId: null, subjectId: chain, message })
    }
    return { troubles }
  },
}

function isHeldUp({ now, limits }: Look, row: OperatorTransaction): boolean {
  const { state, error, refusedSince, attempts, createdAt } = row
  // A halt has an alert of its own.
  if (error === HALTED || (error === null && state !== 'queued')) return false
  const cannotBeFreed = refusedSince !== null && attempts.some(({ empty }) => empty)
  return cannotBeFreed || now - createdAt >= limits.operatorHeldUpSeconds * 1000
}
