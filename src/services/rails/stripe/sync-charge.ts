import { assumeDisputed, type Dispute, type Fee, isUndecided } from '../../../core/card/charge.ts'
import type { JobPayloads } from '../../../core/jobs.ts'
import { DAY_MS, HOUR_MS } from '../../../core/time.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { StripeApi } from '../../../gateways/stripe/api.ts'
import { StripeFailure } from '../../../gateways/stripe/failure.ts'
import type { Intent } from '../../../gateways/stripe/objects.ts'
import type { Context } from '../../kernel/context.ts'
import { stripeOf } from './account.ts'
import { type Charge, saveCharge } from './charges.ts'
import { readIfAllowed } from './permissions.ts'
import { FIRST_CHECK_MS, untilAtRest } from './sync.ts'

const FEE_AWAITED_MS = 30 * DAY_MS

/** Books a charge's fee, refunds and disputes, whether it paid an invoice, an order or a subscription. */
export async function syncCharge(
  context: Context,
  { id }: JobPayloads['charge.sync'],
): Promise<undefined> {
  await untilAtRest(async () => {
    const charge = await findRow(context.db, 'stripeCharges', id)
    if (!charge) return false
    const stripe = await stripeOf(context, charge.merchantId)
    const intent = await stripe.intent(charge.stripeId)
    const disputes = await readDisputes(context, stripe, charge, intent.isDisputed)
    const fee = charge.fee ?? (await readFee(context, stripe, charge, intent))
    const refunds =
      charge.purpose !== 'invoice' && intent.hasRefunds ? await stripe.refunds(intent.id) : []

    const now = context.clock()
    const ageMs = now - charge.createdAt
    const waitMs = Math.max(FIRST_CHECK_MS, ageMs)
    const isOpen = disputes.some(isUndecided) || refunds.some(({ state }) => state === 'pending')
    const awaitsFee = !fee && intent.balanceTransactionId !== undefined && ageMs < FEE_AWAITED_MS
    const feeCheckAt = awaitsFee ? now + waitMs : null
    // It is saved even if nothing is new, so that a slower job cannot write an older answer over it.
    return !(await saveCharge(context, charge, {
      // One intent can pay several of Stripe's invoices.
      amountMinorUnits: intent.receivedMinorUnits,
      fee,
      disputes,
      refunds: refunds
        .filter(({ state }) => state === 'succeeded')
        .map(({ id, amountMinorUnits }) => ({ id, amount: String(amountMinorUnits) })),
      checkAt: isOpen ? now + Math.min(waitMs, HOUR_MS) : feeCheckAt,
    }))
  })
  return undefined
}

/** Fails closed: a disputed charge whose disputes cannot be read is in dispute as a whole. */
export async function readDisputes(
  context: Context,
  stripe: StripeApi,
  charge: Charge,
  isDisputed: boolean,
): Promise<Dispute[]> {
  const { merchantId, stripeId, disputes: known } = charge
  if (!isDisputed && known.length === 0) return []
  const disputes = await readIfAllowed(
    context,
    merchantId,
    'disputes',
    stripe.disputes(stripeId),
  ).catch((error) => {
    // An outage does not undo what is known, and does not put off the first news of a dispute.
    if (known.length > 0 || !(error instanceof StripeFailure)) throw error
    return undefined
  })
  return disputes?.length ? disputes : assumeDisputed(charge)
}

/** A fee that cannot be read now holds up nothing else, and is asked for again. */
async function readFee(
  context: Context,
  stripe: StripeApi,
  { id, merchantId }: Charge,
  { balanceTransactionId }: Intent,
): Promise<Fee | null> {
  if (!balanceTransactionId) return null
  try {
    const read = stripe.fee(balanceTransactionId)
    return (await readIfAllowed(context, merchantId, 'fees', read)) ?? null
  } catch (err) {
    if (!(err instanceof StripeFailure)) throw err
    context.log.warn({ err, charge: id }, "Cannot read Stripe's fee")
    return null
  }
}
