import { hasEnded } from '../../../core/invoice/machine.ts'
import { LONGEST_QUOTE_MS } from '../../../core/invoice/quotes.ts'
import type { Rates } from '../../../core/rates.ts'
import { refundsOf } from '../../../db/queries/money-out.ts'
import { findRow, insertRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import { postChange } from '../ledger/post.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import { type ChainUpdate, matchTransfers } from './match.ts'
import { applyOutflows, markSwept } from './outflows.ts'
import { priceArrivals } from './pricing.ts'
import { settleTransfers } from './settle.ts'

type Transfer = Row<'transfers'>

/** Writes what was found on a chain into an invoice's transfers, and moves the invoice to suit. */
export async function applyChainUpdate(
  work: Work,
  record: InvoiceRecord,
  update: ChainUpdate,
  rates: Rates,
): Promise<void> {
  await applyOutflows(work, record, update)
  const { invoice, transfers: before, outflows } = record
  record.transfers = matchTransfers(
    { invoiceId: invoice.id, transfers: before, outflows, now: work.now },
    update,
  )
  markSwept(record)
  for (const [index, transfer] of record.transfers.entries()) {
    const isBack = before[index]?.state === 'reorged' && transfer.state !== 'reorged'
    if (isBack && transfer.acceptedBy) await releaseIfTooLate(work, transfer)
  }
  const arrivals = record.transfers.filter((transfer, index) => isArrival(before[index], transfer))
  priceArrivals(work, record, arrivals, rates, update.balances[0]?.notBeforeMs)

  const { treatments, surplus } = positionOf(record)
  let hasChanged = false
  const restatedIds: string[] = []
  for (const [index, transfer] of record.transfers.entries()) {
    const earlier = before[index]
    if (transfer.state === 'reorged' && earlier?.state !== 'reorged') markLost(transfer, invoice)
    transfer.treatment = treatments.get(transfer.id) ?? transfer.treatment
    const changes = earlier && changesBetween(earlier, transfer)
    if (!earlier) await insertRow(work.tx, 'transfers', transfer)
    else if (changes) await updateRow(work.tx, 'transfers', transfer.id, changes)
    else continue
    await postChange(work, { kind: 'receipt', owner: invoice }, earlier, transfer)
    if (changes?.state || changes?.amountBaseUnits) restatedIds.push(transfer.id)
    hasChanged = true
  }
  if (arrivals.some(({ id, price, marketPrice }) => !price || (!marketPrice && surplus.has(id)))) {
    const payload = { invoiceId: invoice.id }
    await enqueue(work, { type: 'invoice.price-transfers', payload })
  }
  if (!hasChanged) return
  await settleTransfers(work, record, restatedIds)
}

/** Accepted money that a reorg took may return after its invoice has ended, and is then late again. */
async function releaseIfTooLate({ tx }: Work, transfer: Transfer): Promise<void> {
  const payee = await findRow(tx, 'invoices', transfer.acceptedBy ?? '')
  if (payee?.status !== 'expired' && payee?.status !== 'cancelled') return
  const refunds = await refundsOf(tx, [payee.id])
  if (refunds.some(({ status }) => status !== 'canceled')) return
  Object.assign(transfer, { acceptedBy: null, treatment: 'unpriced' } satisfies Partial<Transfer>)
}

/** A transaction that a reorg dropped can be sent again at will, and must not bring its old price. */
function isArrival(earlier: Transfer | undefined, transfer: Transfer): boolean {
  if (!earlier) return true
  const isBack = earlier.state === 'reorged' && transfer.state !== 'reorged' && !transfer.acceptedBy
  return isBack && transfer.blockTimeMs - earlier.blockTimeMs > LONGEST_QUOTE_MS
}

function markLost(transfer: Transfer, { status, paidAt }: Row<'invoices'>): void {
  const wasReliedOn = transfer.treatment === 'counted' && transfer.firstConfirmedAt !== null
  transfer.lostAfterPaid = wasReliedOn && paidAt !== null
  // If it returns after the invoice has ended, it must be taken for late money.
  if (!hasEnded(status)) transfer.treatment = 'unpriced'
}

function changesBetween(before: Transfer, after: Transfer): Partial<Transfer> | undefined {
  const changed = Object.entries(after).filter(
    ([key, value]) => before[key as keyof Transfer] !== value,
  )
  return changed.length > 0 ? Object.fromEntries(changed) : undefined
}
