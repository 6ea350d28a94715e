import { SYSTEM } from '../../../core/actor.ts'
import { hasGone } from '../../../core/invoice/cashflows.ts'
import { position } from '../../../core/invoice/position.ts'
import {
  freeBaseUnits,
  isCommitted,
  priceReturnedBy,
  priceReturnedNow,
  promisedPayouts,
} from '../../../core/invoice/refund-cover.ts'
import { refundKind } from '../../../core/ledger.ts'
import { Ratio } from '../../../core/ratio.ts'
import {
  isUnsent,
  type RefundEvent,
  type RefundFacts,
  refundMachine,
} from '../../../core/refund.ts'
import type { Work } from '../../kernel/context.ts'
import { amend, applyTransition, type Cause, type Lifecycle } from '../../kernel/transition.ts'
import { followRefund } from '../balances/refunds.ts'
import { post } from '../ledger/post.ts'
import { scheduleCardSync } from '../records/card-payment.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf, payoutOf } from '../records/position.ts'
import { presentRefund, type Refund } from '../records/refund.ts'
import { payoutObstacle, refuseIfHalted } from './payout-gate.ts'

export const refundLifecycle: Lifecycle<'refunds', RefundEvent, RefundFacts> = {
  table: 'refunds',
  machine: refundMachine,
}

export type RefundTransition = Cause & { on: RefundEvent; changes?: Partial<Refund> }

/** Takes one edge of the refund table, with its ledger entries. The invoice is yet to be settled. */
export async function applyRefundTransition(
  work: Work,
  record: InvoiceRecord,
  refund: Refund,
  { on, changes, ...cause }: RefundTransition,
): Promise<void> {
  if (on === 'send' && refund.method === 'card') await refuseIfHalted(work)
  const movesMoney = on === 'complete' || on === 'reorg' || on === 'bounce'
  // A browser wallet passed the gate as it took its hold, and what it has paid must be recorded.
  const wasCleared = refund.holdKey !== null && !!changes?.txHash
  const refundedBefore = priceRefunded(record)
  await applyTransition(work, refundLifecycle, refund, {
    ...cause,
    on,
    facts: {
      uncovered: on === 'send' && !wasCleared ? payoutObstacle(record, refund)?.reason : undefined,
      isHeld: { ...refund, ...changes }.holdKey !== null,
      isInFlight: await isInFlight(work, refund, cause),
    },
    changes: { ...changes, ...(movesMoney && { priceReturned: priceReturnedOf(record, refund) }) },
    async follow(after) {
      record.refunds = record.refunds.map((other) => (other.id === after.id ? after : other))
      const highest = movesMoney && { priceRefunded: refundedBefore.max(priceRefunded(record)) }
      record.invoice = await amend(work, 'invoices', record.invoice, highest || {})
      const kind = movesMoney && refundKind(after)
      const isReversal = on !== 'complete'
      if (kind) await post(work, { kind, source: after, owner: record.invoice, isReversal })
      await followRefund(work, record, after, on)
      if (on === 'send' && after.method === 'card' && record.cardPayment)
        await scheduleCardSync(work, record.cardPayment.id)
      return presentRefund(work, after, record.invoice.currency)
    },
  })
}

/** Withdraws the unsent refunds whose money has gone. Older ones are served first. */
export async function cancelUncovered(work: Work, record: InvoiceRecord): Promise<void> {
  const unsent = record.refunds.filter(({ status, holdKey }) => isUnsent(status) && !holdKey)
  if (unsent.length === 0) return
  const cashflows = cashflowsOf(record)
  const payouts = promisedPayouts(cashflows).filter(isCommitted)
  for (const refund of unsent) {
    const payout = payoutOf(record, refund)
    if (
      freeBaseUnits(cashflows, position(cashflows, { payouts }), payout) >= refund.amountBaseUnits
    ) {
      payouts.push({ ...payout, priceReturned: priceReturnedBy(cashflows, payout, payouts) })
      continue
    }
    const reason = 'The money that it would have returned is gone'
    await applyRefundTransition(work, record, refund, { on: 'cancel', actor: SYSTEM, reason })
  }
}

/** Once it is signed, only the chain can say that it has failed; and of a card's, only its processor. */
async function isInFlight({ tx, rails }: Work, refund: Refund, { actor }: Cause): Promise<boolean> {
  const { operatorTransactionId: id, method, chain } = refund
  const isAdmin = actor.role === 'admin'
  if (!id) return isAdmin && method === 'card'
  const { isSigned, isFinished } = await rails.on(chain).payoutState(tx, id)
  return !isFinished || (isAdmin && isSigned)
}

function priceReturnedOf(record: InvoiceRecord, refund: Refund): Ratio {
  const payout = payoutOf(record, refund)
  if (refund.status === 'completed') return payout.priceReturned
  if (!hasGone(payout)) return priceReturnedNow(cashflowsOf(record), payout)
  // Money that came while the card was being refunded can have turned this into a refund of excess.
  const now = priceReturnedNow(cashflowsOf(record), { ...payout, priceReturned: Ratio.ZERO })
  return now.min(payout.priceReturned)
}

/** The most of the price that has ever been back with the customer. */
function priceRefunded(record: InvoiceRecord): Ratio {
  const completed = record.refunds.filter(({ status }) => status === 'completed')
  const now = Ratio.sum(completed.map((refund) => payoutOf(record, refund).priceReturned))
  return now.max(record.invoice.priceRefunded ?? Ratio.ZERO)
}
