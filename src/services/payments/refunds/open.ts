import { SYSTEM } from '../../../core/actor.ts'
import { isExactOnCard } from '../../../core/card/amounts.ts'
import type { Address } from '../../../core/chain.ts'
import { currencyPlaces } from '../../../core/currencies.ts'
import { invalidField, Refusal } from '../../../core/errors.ts'
import { newId } from '../../../core/ids.ts'
import { worthOfAll } from '../../../core/invoice/cashflows.ts'
import { priceReturnedNow } from '../../../core/invoice/refund-cover.ts'
import { methodOf } from '../../../core/method.ts'
import type { Work } from '../../kernel/context.ts'
import { enqueueMail } from '../../kernel/outbox.ts'
import { amend, beginLifecycle, type Cause } from '../../kernel/transition.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf, payoutOf } from '../records/position.ts'
import { presentRefund, type Refund } from '../records/refund.ts'
import { topUpObstacle } from '../settlement/payout-gate.ts'
import { refundLifecycle } from '../settlement/refund-transition.ts'
import { settle } from '../settlement/settle.ts'
import { currentOf, transitionRefund } from './move.ts'
import type { Refundable } from './refundable.ts'

const MAX_REFUNDS = 100
const UNSENT = {
  destination: null,
  holdKey: null,
  priceReturned: null,
  operatorTransactionId: null,
  sentBy: null,
  txHash: null,
  abandonedHashes: null,
  earliestBlock: null,
  proof: null,
  error: null,
  blockNumber: null,
  blockHash: null,
}

export type Opening = Cause & {
  destination?: Address
  /** The customer whose balance is to get the money's worth, in place of the money going back. */
  creditTo?: string
  /** For money that has left already. It is recorded whether or not the position covers it. */
  alreadySent?: Pick<Refund, 'proof'> & Partial<Pick<Refund, 'txHash' | 'destination' | 'sentBy'>>
}

export async function openRefund(
  work: Work,
  record: InvoiceRecord,
  offer: Refundable,
  opening: Opening,
): Promise<Refund> {
  const { actor, reason, destination, alreadySent } = opening
  const { id: invoiceId, currency, customerEmail } = record.invoice
  const draft = draftRefund(work, record, offer, opening)
  if (!alreadySent) refuseIfImpossible(record, draft)
  await beginLifecycle(work, refundLifecycle, draft, {
    actor,
    reason,
    follow: async (row) => presentRefund(work, row, currency),
  })
  record.refunds.push(draft)
  record.invoice = await amend(work, 'invoices', record.invoice)
  await settle(work, record)

  const refund = currentOf(record, draft)
  if (alreadySent) return refund
  const obstacle = topUpObstacle(record, refund)
  const problem = refund.method === 'balance' ? 'This is a top-up' : 'This top-up has been spent'
  if (obstacle) throw new Refusal('conflict', `${problem}: ${obstacle}.`)
  if (refund.method !== 'crypto') return refund
  if (destination) {
    const changes = { destination }
    return transitionRefund(work, { record, refund }, { actor, reason, on: 'redirect', changes })
  }
  if (customerEmail) await enqueueMail(work, { kind: 'claim', invoiceId, refundId: refund.id })
  return refund
}

function draftRefund(
  work: Work,
  record: InvoiceRecord,
  offer: Refundable,
  opening: Opening,
): Refund {
  const { actor, reason, creditTo, alreadySent } = opening
  const { id: invoiceId, merchantId, currency, customerId } = record.invoice
  const { chain, asset, tokenAddress, decimals, amountBaseUnits, price } = offer
  const method = creditTo ? 'balance' : methodOf(offer)
  const isToBalance = method === 'balance'
  const refund: Refund = {
    ...UNSENT,
    ...{ chain, asset, tokenAddress, decimals, amountBaseUnits, price },
    id: newId('ref'),
    invoiceId,
    merchantId,
    transferId: offer.transferId,
    exceptionId: offer.exceptionId,
    status: method === 'crypto' ? 'awaiting_destination' : 'awaiting_send',
    version: 1,
    reason,
    method,
    customerId: isToBalance ? (creditTo ?? customerId) : null,
    balanceMinorUnits: isToBalance ? worthOfAll([offer]).floorUnits(currencyPlaces(currency)) : 0n,
    keyRound: 0,
    createdAt: work.now,
  }
  if (!alreadySent) return refund
  const sent = { ...refund, sentBy: 'id' in actor ? actor.id : null, ...alreadySent }
  // The money has left the card already, so what it returns cannot wait for the refund to complete.
  const payout = payoutOf(record, sent)
  const priceReturned = payout.isExternal ? priceReturnedNow(cashflowsOf(record), payout) : null
  return { ...sent, status: 'sending', priceReturned }
}

function refuseIfImpossible(
  { refunds, invoice: { currency } }: InvoiceRecord,
  refund: Refund,
): void {
  if (refunds.length >= MAX_REFUNDS)
    throw new Refusal('conflict', `An invoice can have ${MAX_REFUNDS} refunds.`)
  if (refund.method === 'card' && !isExactOnCard(refund.amountBaseUnits, currency)) {
    throw invalidField('amount', `must be whole ${currency} for a card`)
  }
  if (refund.method === 'balance' && refund.balanceMinorUnits === 0n) {
    throw new Refusal('conflict', `This money has no worth in ${currency} to add to a balance.`)
  }
}

/** Opens an admin's refund. One to a card or a balance needs no address, so it is sent at once. */
export async function issueRefund(
  work: Work,
  record: InvoiceRecord,
  offer: Refundable,
  opening: Opening,
): Promise<Refund> {
  const opened = await openRefund(work, record, offer, opening)
  const { actor, reason } = opening
  if (opened.method === 'crypto' || actor.role !== 'admin') return opened
  const send = { on: 'send', actor, reason, changes: { sentBy: actor.id } } as const
  const refund = await transitionRefund(work, { record, refund: opened }, send)
  if (refund.method === 'card') return refund
  const complete = { on: 'complete', actor: SYSTEM, reason: 'Added to the balance' } as const
  return transitionRefund(work, { record, refund }, complete)
}
