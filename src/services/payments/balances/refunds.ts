import { BY_CARD, isFunding } from '../../../core/balance-transaction.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { hasGone } from '../../../core/invoice/cashflows.ts'
import { withdrawalsOf } from '../../../core/invoice/refund-cover.ts'
import { smaller } from '../../../core/money.ts'
import type { RefundEvent } from '../../../core/refund.ts'
import { transactionsOf } from '../../../db/queries/invoices.ts'
import { updateRow } from '../../../db/queries/rows.ts'
import { raiseAlert } from '../../kernel/alerts.ts'
import type { Work } from '../../kernel/context.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf, payoutOf } from '../records/position.ts'
import type { Refund } from '../records/refund.ts'
import { type BalanceKey, lockAvailable, moveBalance } from './balance.ts'
import { addCompleted, markRefunded } from './transactions.ts'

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

/**
 * Refunding a top-up's price takes it back out of the balance, so each open refund holds what it
 * would take. That changes as other refunds come and go. One that cannot hold it all takes what is
 * there, and is not sent, unless the card processor has made it already.
 *
 * @param completing A refund that has just completed, and is about to take what it holds.
 */
export async function syncTopUpHolds(
  work: Work,
  record: InvoiceRecord,
  completing?: Refund,
): Promise<void> {
  const { id: invoiceId, customerId, merchantId, currency } = record.invoice
  if (!customerId || record.fundedMinorUnits === 0n) return
  const balance = { customerId, currency }
  const holders = new Map(
    record.refunds.filter((r) => r === completing || isOpen(r)).map((r) => [r.id, r]),
  )
  const wants = [...withdrawalsOf(cashflowsOf(record))].flatMap(([id, due]) => {
    const refund = holders.get(id)
    return refund ? { refund, due } : []
  })

  // What one refund no longer needs is what another must have.
  for (const { refund, due } of wants) {
    if (due < refund.balanceMinorUnits) await hold(work, balance, refund, due)
  }
  for (const { refund, due } of wants.filter((want) => want.refund.balanceMinorUnits < want.due)) {
    const there = refund.balanceMinorUnits + (await lockAvailable(work, balance))
    await hold(work, balance, refund, smaller(due, there))
    const payout = payoutOf(record, refund)
    if (there >= due || !(payout.isExternal && hasGone(payout))) continue
    const fact = `the balance has ${formatMoney(there, currency)} of the ${formatMoney(due, currency)} ${currency} to return`
    const message = `Top-up ${invoiceId} was refunded at Stripe after it was spent: ${fact}. Settle the rest with the customer.`
    await raiseAlert(work, { kind: 'balance_short', merchantId, subjectId: refund.id, message })
  }
}

function isOpen({ method, status }: Refund): boolean {
  return method !== 'balance' && status !== 'completed' && status !== 'canceled'
}

async function hold(
  work: Work,
  balance: BalanceKey,
  refund: Refund,
  wanted: bigint,
): Promise<void> {
  const more = wanted - refund.balanceMinorUnits
  if (more === 0n) return
  const isReversal = more < 0n
  const amountMinorUnits = isReversal ? -more : more
  await moveBalance(work, balance, {
    kind: 'balance_hold',
    amountMinorUnits,
    sourceId: refund.id,
    isReversal,
  })
  const share = { customerId: balance.customerId, balanceMinorUnits: wanted }
  Object.assign(refund, share)
  await updateRow(work.tx, 'refunds', refund.id, share)
}

async function followTopUpRefund(
  work: Work,
  record: InvoiceRecord,
  refund: Refund,
  on: RefundEvent,
): Promise<void> {
  if (on === 'complete') await syncTopUpHolds(work, record, refund)
  const { invoice, fundedMinorUnits } = record
  const { id: sourceId, customerId, balanceMinorUnits: amountMinorUnits, reason } = refund
  if (!customerId || amountMinorUnits === 0n) return
  const balance: BalanceKey = { customerId, currency: invoice.currency }
  const movement = { amountMinorUnits, sourceId }
  const method = refund.method === 'card' ? BY_CARD : 'crypto'
  const fields = { customerId, method, amountMinorUnits } as const
  const own = await transactionsOf(work.tx, [invoice.id])

  if (on === 'cancel') {
    await moveBalance(work, balance, { ...movement, kind: 'balance_hold', isReversal: true })
  } else if (on === 'complete') {
    await moveBalance(work, balance, { ...movement, kind: 'held_withdrawal' })
    const funds = own.filter(isFunding)
    const isWhole =
      amountMinorUnits === fundedMinorUnits && funds.every((t) => t.status === 'completed')
    if (isWhole) await markRefunded(work, funds, reason)
    else await addCompleted(work, invoice, { ...fields, purpose: 'withdrawal' }, reason)
  } else if (on === 'reorg' || on === 'bounce') {
    await moveBalance(work, balance, { ...movement, kind: 'held_withdrawal', isReversal: true })
    const debit = own.findLast(
      (t) =>
        t.purpose === 'withdrawal' &&
        t.status === 'completed' &&
        t.amountMinorUnits === amountMinorUnits,
    )
    // A credit that is `refunded` stays so, and a new one shows that its money is back.
    if (debit) await markRefunded(work, [debit], 'The refund was undone')
    else
      await addCompleted(work, invoice, { ...fields, purpose: 'refund' }, 'The refund was undone')
  }
}
