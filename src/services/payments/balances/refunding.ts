import type { RefundEvent } from '../../../core/refund/machine.ts'
import { transactionsOf } from '../../../db/queries/stripe.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { moveBalance } from './balance.ts'
import { followTopUpRefund } from './refunds.ts'
import { addCompleted, markRefunded } from './transactions.ts'

type Refund = Row<'refunds'>

/** What a step of a refund does to a balance, if it touches one. */
export async function followRefund(
  work: Work,
  record: InvoiceRecord,
  refund: Refund,
  on: RefundEvent,
): Promise<void> {
  if (refund.method !== 'balance') await followTopUpRefund(work, record, refund, on)
  else if (on === 'complete' && refund.customerId)
    await returnToBalance(work, record, refund, refund.customerId)
}

/** A sale that has been returned whole shows as refunded, with all that paid for it. */
export async function markSaleRefunded(
  work: Work,
  { invoice, refunds }: InvoiceRecord,
  reason: string,
): Promise<void> {
  if (!invoice.customerId || invoice.purpose === 'top_up') return
  // What came back to the balance in parts is there as credits, and must not show twice.
  if (refunds.filter(({ chain }) => chain === 'balance').length > 1) return
  const own = await transactionsOf(work.tx, [invoice.id])
  await markRefunded(
    work,
    own.filter(({ purpose }) => purpose !== 'refund'),
    reason,
  )
}

async function returnToBalance(
  work: Work,
  { invoice, transfers }: InvoiceRecord,
  refund: Refund,
  customerId: string,
): Promise<void> {
  const { id: sourceId, chain, balanceMinorUnits: amountMinorUnits, reason } = refund
  const kind = chain === 'balance' ? 'balance_refund' : 'balance_credit'
  await moveBalance(
    work,
    { customerId, currency: invoice.currency },
    { kind, amountMinorUnits, sourceId },
  )

  const isWhole = transfers.some(
    (t) => chain === 'balance' && t.chain === chain && t.amountBaseUnits === amountMinorUnits,
  )
  if (!isWhole) {
    await addCompleted(
      work,
      invoice,
      { customerId, purpose: 'refund', method: 'balance', amountMinorUnits },
      reason,
    )
    return
  }
  // The debit that took it is shown as refunded, in place of a credit.
  const debit = (await transactionsOf(work.tx, [invoice.id])).find(
    ({ method, purpose }) => method === 'balance' && purpose !== 'refund',
  )
  await markRefunded(work, debit ? [debit] : [], reason)
}
