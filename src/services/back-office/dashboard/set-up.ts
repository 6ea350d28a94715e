import { DAY_MS } from '../../../core/time.ts'
import { countMerchants, hasPaymentLink, someSaleTimes } from '../../../db/queries/home.ts'
import { hasSweptSale } from '../../../db/queries/payouts.ts'
import type { Context } from '../../kernel/context.ts'

/** A shop that has sold this much, or for this long, is set up the way its owner wants. */
const ESTABLISHED = { sales: 10, afterMs: 7 * DAY_MS }

export type SetUpProgress = Record<
  'hasMerchant' | 'hasTimeZone' | 'hasLink' | 'hasSale' | 'hasPayout',
  boolean
>

/** How far a new shop has come. Nothing for one that is established. */
export async function readSetUpProgress(
  { db, clock }: Context,
  merchantId: string | undefined,
): Promise<SetUpProgress | undefined> {
  const sales = await someSaleTimes(db, { merchantId, limit: ESTABLISHED.sales })
  const isOld = sales.some((at) => clock() - at >= ESTABLISHED.afterMs)
  if (isOld || sales.length >= ESTABLISHED.sales) return undefined
  const merchants = await countMerchants(db, merchantId)
  return {
    hasMerchant: merchants.all > 0,
    hasTimeZone: merchants.withTimeZone > 0,
    hasLink: await hasPaymentLink(db, merchantId),
    hasSale: sales.length > 0,
    hasPayout: await hasSweptSale(db, merchantId),
  }
}
