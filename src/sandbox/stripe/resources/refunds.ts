import { z } from 'zod'
import { type Endpoint, endpoint, PAGING, page } from '../api/endpoint.ts'
import { integer, metadata, text } from '../api/params.ts'
import { type Account, stripeId } from '../model/account.ts'
import { formatAmount, requireWholeUnits } from '../model/amounts.ts'
import { cardById } from '../model/cards.ts'
import { ApiError, find } from '../model/errors.ts'
import type { Charge, Refund } from '../model/objects.ts'
import { latestCharge } from './charges.ts'
import { disputesOf } from './disputes.ts'
import { findIntent } from './payment-intents.ts'

const PATH = '/v1/refunds'
/** How long the test cards with asynchronous refunds take to decide. */
const BANK_DELAY_SECONDS = 60

const CREATE = {
  payment_intent: text,
  amount: integer.optional(),
  metadata: metadata.optional(),
  reason: z.enum(['duplicate', 'fraudulent', 'requested_by_customer']).optional(),
}

export function findRefund(account: Account, id: string): Refund {
  return find(account.refunds, 'refund', id)
}

export function createRefund(
  account: Account,
  params: z.output<z.ZodObject<typeof CREATE>>,
): Refund {
  const intent = findIntent(account, params.payment_intent, 'payment_intent')
  if (intent.status !== 'succeeded')
    throw new ApiError(
      400,
      `This PaymentIntent (${intent.id}) does not have a successful charge to refund.`,
    )
  const charge = latestCharge(account, intent)
  const { quirk } = cardById(charge.payment_method)
  const refund: Refund = {
    id: stripeId('re'),
    object: 'refund',
    created: account.clock.seconds(),
    amount: refundableAmount(account, charge, params.amount),
    charge: charge.id,
    currency: charge.currency,
    metadata: params.metadata ?? {},
    payment_intent: intent.id,
    reason: params.reason ?? null,
    status: account.refundsStartPending || quirk === 'refund_pends' ? 'pending' : 'succeeded',
  }
  account.refunds.set(refund.id, refund)
  addRefunded(charge, refund.amount)
  account.emit('refund.created', refund)
  account.emit('charge.refunded', charge)
  account.clock.at(refund.created + BANK_DELAY_SECONDS, () => {
    if (quirk === 'refund_pends' && refund.status === 'pending') settleRefund(account, refund)
    if (quirk === 'refund_fails' && refund.status !== 'failed') failRefund(account, refund)
  })
  return refund
}

export function settleRefund(account: Account, refund: Refund): void {
  if (refund.status !== 'pending') throw new ApiError(400, `This refund has ${refund.status}.`)
  refund.status = 'succeeded'
  account.emit('refund.updated', refund)
}

/** Even a refund that has succeeded can fail. Its amount can then be refunded again. */
export function failRefund(account: Account, refund: Refund): void {
  if (refund.status === 'failed') throw new ApiError(400, 'This refund has failed.')
  refund.status = 'failed'
  refund.failure_reason = 'expired_or_canceled_card'
  addRefunded(find(account.charges, 'charge', refund.charge), -refund.amount)
  account.emit('refund.updated', refund)
  account.emit('refund.failed', refund)
}

function refundableAmount(account: Account, charge: Charge, asked: number | undefined): number {
  const { id, currency } = charge
  if (disputesOf(account, charge).some((dispute) => !dispute.is_charge_refundable))
    throw new ApiError(400, `Charge ${id} has been charged back; cannot issue a refund.`, {
      code: 'charge_disputed',
    })
  if (charge.refunded)
    throw new ApiError(400, `Charge ${id} has already been refunded.`, {
      code: 'charge_already_refunded',
    })
  const left = charge.amount_captured - charge.amount_refunded
  const amount = asked ?? left
  if (amount < 1) throw new ApiError(400, 'Invalid positive integer', { param: 'amount' })
  if (amount > left) {
    const message =
      `Refund amount (${formatAmount(amount, currency)}) is greater than ` +
      `unrefunded amount on charge (${formatAmount(left, currency)})`
    throw new ApiError(400, message, { param: 'amount' })
  }
  requireWholeUnits(amount, currency)
  return amount
}

function addRefunded(charge: Charge, amount: number): void {
  charge.amount_refunded += amount
  charge.refunded = charge.amount_refunded === charge.amount_captured
}

export const REFUND_ENDPOINTS: readonly Endpoint[] = [
  endpoint('POST', PATH, CREATE, createRefund),
  endpoint('GET', `${PATH}/:id`, {}, (account, _, id) => findRefund(account, id)),
  endpoint('GET', PATH, { ...PAGING, payment_intent: text.optional() }, (account, params) => {
    const wanted =
      params.payment_intent && findIntent(account, params.payment_intent, 'payment_intent').id
    return page(
      PATH,
      account.refunds,
      params,
      (refund) => !wanted || refund.payment_intent === wanted,
    )
  }),
]
