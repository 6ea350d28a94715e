import type { JobPayloads } from '../../../../core/jobs.ts'
import { chargesFor } from '../../../../db/queries/stripe.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { readIfAllowed, type StripeContext, stripeOf } from '../account.ts'
import { addCharge } from '../charges.ts'

/** Books what came through Stripe for each paid invoice of these subscriptions that is not booked. */
export async function bookSubscriptionPayments(
  context: StripeContext,
  { merchantId, stripeCustomerId, subscriptionIds }: JobPayloads['subscription.book'],
): Promise<undefined> {
  const stripe = await stripeOf(context, merchantId)
  const listing = stripe.paidInvoices(stripeCustomerId)
  const paid = ((await readIfAllowed(context, merchantId, 'invoices', listing)) ?? []).filter(
    ({ subscriptionId, paidMinorUnits }) =>
      paidMinorUnits > 0n && subscriptionIds.some((id) => id === subscriptionId),
  )
  if (paid.length === 0) return undefined
  const known = await chargesFor(
    context.db,
    paid.map(({ id }) => id),
  )
  const booked = new Set(known.filter((c) => c.merchantId === merchantId).map((c) => c.paidId))

  for (const invoice of paid.filter(({ id }) => !booked.has(id))) {
    const read = stripe.paymentsOf(invoice)
    const payments = await readIfAllowed(context, merchantId, 'invoice payments', read)
    if (!payments) break
    const common = { merchantId, paidId: invoice.id, currency: invoice.currency }
    await inTransaction(context, async (work) => {
      for (const { id, isIntent, amountMinorUnits } of payments) {
        const charge = { ...common, stripeId: id, amountMinorUnits }
        await addCharge(work, { ...charge, purpose: 'subscription' }, isIntent)
      }
    })
  }
  return undefined
}
