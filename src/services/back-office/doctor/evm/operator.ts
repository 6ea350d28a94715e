import type { Hex } from '../../../../core/chain.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { HOUR_MS } from '../../../../core/time.ts'
import type { Session } from '../../../../db/database.ts'
import { openOperatorTransactions } from '../../../../db/queries/money-out.ts'
import type { ChainAccess } from '../../../../gateways/evm/client.ts'
import { coinBalance, marketFees } from '../../../../gateways/evm/sending.ts'
import { duration } from '../../../kernel/time.ts'
import { type Outcome, ok, warning } from '../finding.ts'

/** A full batch of a real token, with the margin that signing adds. */
const BATCH_GAS = 4_500_000n
/** Longer than a `finalized` tag takes. */
const OVERDUE_MS = HOUR_MS

export function checkGas({ chain, withReader }: ChainAccess, operator: Hex): Promise<Outcome> {
  return withReader(async (reader) => {
    const coin = (wei: bigint): string => `${formatTrimmed(wei, 18)} ${chain.coinSymbol}`
    const funds = await coinBalance(reader, operator)
    const needed = BATCH_GAS * (await marketFees(reader)).maxFee
    if (funds >= needed) return ok(coin(funds))
    return warning(
      `The operator wallet has ${coin(funds)}, and a full sweep needs about ${coin(needed)}. Top it up.`,
    )
  })
}

/** Nothing after a transaction that is held up can be mined, so the oldest is the one to mend. */
export async function checkTransactions(db: Session, chain: string, now: number): Promise<Outcome> {
  const open = await openOperatorTransactions(db, chain)
  const heldUp = open.filter(({ error, createdAt }) => error || now - createdAt > OVERDUE_MS)
  const [oldest] = heldUp
  if (!oldest) return ok(`${open.length} under way, and none held up`)
  const cause = oldest.error ?? 'It is not final. Check that `tillwatch serve` is running'
  return warning(
    `${heldUp.length} held up. The oldest is ${oldest.id} (${oldest.purpose}), for ` +
      `${duration(now - oldest.createdAt)}: ${cause}. See GET /v1/admin/operator-transactions.`,
  )
}
