import { readSearchText } from '../../../../core/search-text.ts'
import type { AppContext } from '../../../rails/all.ts'
import { listUnswept } from '../funds.ts'
import { listPayouts, minedPayouts, type Payout } from '../payouts.ts'

/** By a hash, whole or shortened: the mined ones of any age, and the others that Payouts lists. */
export async function searchPayouts(
  context: AppContext,
  typed: string,
  merchantId: string | undefined,
): Promise<Payout[]> {
  const { mayBeHex, ends, shortens } = readSearchText(typed)
  if (!mayBeHex || !ends) return []
  const filter = { merchantId, hashLike: `${ends.head}%${ends.tail}` }
  const mined = await minedPayouts(context.db, filter, context.clock())
  if (mined.length > 0) return mined
  const unswept = await listUnswept(context, merchantId)
  const listed = await listPayouts(context, unswept, { merchantId, withArrived: true })
  return listed.filter(({ txHash }) => shortens(txHash))
}
