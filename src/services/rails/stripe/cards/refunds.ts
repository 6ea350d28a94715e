import { CARD_PROCESSOR, SYSTEM } from '../../../../core/actor.ts'
import { total } from '../../../../core/invoice/cashflows.ts'
import { isUnsent } from '../../../../core/refund.ts'
import type { StripeRefund } from '../../../../gateways/stripe/objects.ts'
import { raiseAlert } from '../../../kernel/alerts.ts'
import type { Work } from '../../../kernel/context.ts'
import { failedRefund, type Refund } from '../../../payments/records/refund.ts'
import { moveRefund } from '../../../payments/refunds/move.ts'
import { openRefund } from '../../../payments/refunds/open.ts'
import { refundable } from '../../../payments/refunds/refundable.ts'
import type { CardRecord } from '../card-payment.ts'

/** Records a refund made in Stripe's dashboard. It is put down to an exception that it fits. */
export async function adoptRefund(
  work: Work,
  card: CardRecord,
  { id, amountMinorUnits: amountBaseUnits }: StripeRefund,
): Promise<void> {
  const charge = card.transfers.find(({ chain }) => chain === 'card')
  if (!charge) throw new Error(`${card.invoice.id} has no charge to refund.`)
  await failOvertaken(work, card, amountBaseUnits)
  const unsentAside = { ...card, refunds: card.refunds.filter(({ status }) => !isUnsent(status)) }
  const fitting = card.exceptions
    .filter(({ resolvedAt, transferId }) => !resolvedAt && (transferId ?? charge.id) === charge.id)
    .flatMap((exception) => refundable(unsentAside, exception))
    .find((offer) => offer.chain === 'card' && offer.amountBaseUnits >= amountBaseUnits)
  const transferId = charge.treatment === 'counted' ? null : charge.id
  const offer = { ...(fitting ?? { ...charge, transferId, exceptionId: null }), amountBaseUnits }
  const cause = { actor: CARD_PROCESSOR, reason: "Started in Stripe's dashboard" }
  const refund = await openRefund(work, card, offer, { ...cause, alreadySent: { proof: id } })

  const ofCard = card.refunds.filter(
    (r) => r.chain === 'card' && !isUnsent(r.status) && r.status !== 'canceled',
  )
  if (ofCard.every(({ method }) => method === 'card') || total(ofCard) <= charge.amountBaseUnits)
    return
  const { id: subjectId, invoiceId, merchantId } = refund
  const message = `Money of ${invoiceId} was refunded at Stripe after it was credited to a balance. Look at the customer's transactions.`
  await raiseAlert(work, { kind: 'refunded_twice', merchantId, subjectId, message })
}

/** Fails the refunds that have not reached Stripe, and for which it no longer has the money. */
async function failOvertaken(work: Work, card: CardRecord, taken: bigint): Promise<void> {
  const live = card.refunds.filter(
    ({ method, status }) => method === 'card' && (status === 'sending' || status === 'completed'),
  )
  let left = card.cardPayment.amountMinorUnits - taken - total(live.filter(({ proof }) => proof))
  for (const refund of live.filter(({ proof }) => !proof)) {
    if (refund.amountBaseUnits <= left) left -= refund.amountBaseUnits
    else await failRefund(work, card, refund, "A refund from Stripe's dashboard came first.")
  }
}

export async function failRefund(
  work: Work,
  card: CardRecord,
  refund: Refund,
  error: string,
): Promise<void> {
  const locked = { record: card, refund }
  const on = refund.status === 'completed' ? 'bounce' : 'fail'
  await moveRefund(work, locked, { on, actor: SYSTEM, reason: error, changes: { error } })
  await raiseAlert(work, { ...failedRefund({ ...refund, error }), kind: 'refund_failed' })
}
