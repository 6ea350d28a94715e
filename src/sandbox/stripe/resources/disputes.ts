import { type Endpoint, endpoint, PAGING, page } from '../api/endpoint.ts'
import { text } from '../api/params.ts'
import { type Account, stripeId } from '../model/account.ts'
import { ApiError, find } from '../model/errors.ts'
import type { Charge, Dispute } from '../model/objects.ts'
import { addBalanceTransaction } from './charges.ts'

const PATH = '/v1/disputes'

/** An inquiry takes no money, and leaves the charge refundable, until it is escalated. */
export type DisputeOptions = { amount?: number; inquiry?: boolean }

/** By a dispute's id, or by an intent's for its latest dispute. */
export function findDispute(account: Account, id: string): Dispute {
  const latest = [...account.disputes.values()].findLast((one) => one.payment_intent === id)
  return latest ?? find(account.disputes, 'dispute', id)
}

export function disputesOf(account: Account, charge: Charge): Dispute[] {
  return [...account.disputes.values()].filter((dispute) => dispute.charge === charge.id)
}

/** A bank can dispute money that has been refunded already. */
export function disputeCharge(
  account: Account,
  charge: Charge,
  { amount, inquiry = false }: DisputeOptions = {},
): Dispute {
  const left = disputesOf(account, charge)
    .filter(({ status }) => status !== 'won' && status !== 'warning_closed')
    .reduce((rest, other) => rest - other.amount, charge.amount_captured)
  const disputed = amount ?? left
  if (disputed < 1 || disputed > left)
    throw new ApiError(400, 'Only what is captured, and not in dispute already, can be disputed.')
  // It stays so whatever the outcome.
  charge.disputed = true
  const dispute: Dispute = {
    id: stripeId('du'),
    object: 'dispute',
    created: account.clock.seconds(),
    livemode: false,
    amount: disputed,
    balance_transactions: [],
    charge: charge.id,
    currency: charge.currency,
    is_charge_refundable: true,
    payment_intent: charge.payment_intent,
    reason: 'fraudulent',
    status: 'warning_needs_response',
  }
  account.disputes.set(dispute.id, dispute)
  if (!inquiry) withdraw(account, dispute)
  account.emit('charge.dispute.created', dispute)
  return dispute
}

export function escalateInquiry(account: Account, dispute: Dispute): void {
  if (dispute.status !== 'warning_needs_response')
    throw new ApiError(400, 'Only an open inquiry can be escalated.')
  withdraw(account, dispute)
  account.emit('charge.dispute.updated', dispute)
}

/** An inquiry that is won ends as `warning_closed`. A lost dispute can still be won, late. */
export function closeDispute(account: Account, dispute: Dispute, outcome: 'won' | 'lost'): void {
  const { status } = dispute
  if (status === 'won' || status === 'warning_closed' || status === outcome)
    throw new ApiError(400, 'This dispute is already closed.')
  const isInquiry = status === 'warning_needs_response'
  if (isInquiry && outcome === 'lost') escalateInquiry(account, dispute)
  dispute.status = isInquiry && outcome === 'won' ? 'warning_closed' : outcome
  dispute.is_charge_refundable = outcome === 'won'
  if (dispute.status === 'won') {
    const fee = 0 - account.pricing.disputeReturned
    dispute.balance_transactions.push(addBalanceTransaction(account, dispute, 1, fee))
    account.emit('charge.dispute.funds_reinstated', dispute)
  }
  account.emit('charge.dispute.closed', dispute)
}

function withdraw(account: Account, dispute: Dispute): void {
  dispute.status = 'needs_response'
  dispute.is_charge_refundable = false
  const fee = account.pricing.dispute
  dispute.balance_transactions.push(addBalanceTransaction(account, dispute, -1, fee))
  account.emit('charge.dispute.funds_withdrawn', dispute)
}

export const DISPUTE_ENDPOINTS: readonly Endpoint[] = [
  endpoint('GET', `${PATH}/:id`, {}, ({ disputes }, _, id) => find(disputes, 'dispute', id)),
  endpoint('GET', PATH, { ...PAGING, payment_intent: text.optional() }, (account, params) =>
    page(
      PATH,
      account.disputes,
      params,
      ({ payment_intent }) => payment_intent === (params.payment_intent ?? payment_intent),
    ),
  ),
]
