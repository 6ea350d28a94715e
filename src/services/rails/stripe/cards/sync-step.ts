import type { StripeApi } from '../../../../gateways/stripe/api.ts'
import { isRefused } from '../../../../gateways/stripe/failure.ts'
import type { Intent } from '../../../../gateways/stripe/objects.ts'
import { inTransaction, type Work } from '../../../kernel/context.ts'
import { lockRecord } from '../../../payments/records/invoice.ts'
import type { CardRecord } from '../card-payment.ts'
import type { StripeContext } from '../rail.ts'
import { callOnce } from '../sync.ts'

/** A card payment and its invoice, as they were just before Stripe was asked. */
export type CardSync = { context: StripeContext; stripe: StripeApi; record: CardRecord }

/**
 * Writes what was learnt from Stripe, unless the invoice has changed since it was read: another
 * job may have had a newer answer. Either way it is worth another step, so this is always true.
 */
export async function saveIfUnchanged(
  { context, record: { invoice } }: CardSync,
  change: (work: Work, record: CardRecord) => Promise<void>,
): Promise<true> {
  await inTransaction(context, async (work) => {
    const current = await lockRecord(work.tx, invoice.id)
    if (current.invoice.version === invoice.version) await change(work, current as CardRecord)
  })
  return true
}

export function callStripe<Result>(
  { context, record }: CardSync,
  operation: string,
  request: (key: string) => Promise<Result>,
): Promise<Result> {
  return callOnce(context, 'cardPayments', record.cardPayment, operation, request)
}

/** Changes an open intent. To be refused because it has just been paid or ended is no failure. */
export async function updateIntent(
  sync: CardSync,
  { id }: Intent,
  operation: string,
  request: (key: string) => Promise<unknown>,
): Promise<true> {
  await callStripe(sync, operation, request).catch(async (error) => {
    if (!isRefused(error) || (await sync.stripe.intent(id)).state === 'open') throw error
  })
  return true
}
