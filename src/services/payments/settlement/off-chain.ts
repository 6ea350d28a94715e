import { currencyPlaces } from '../../../core/currencies.ts'
import { newId } from '../../../core/ids.ts'
import type { OFF_CHAIN } from '../../../core/method.ts'
import { smaller } from '../../../core/money.ts'
import { Ratio } from '../../../core/ratio.ts'
import { insertRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { lockAvailable, moveBalance } from '../balances/balance.ts'
import { addCompleted } from '../balances/transactions.ts'
import { post } from '../ledger/post.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { settleTransfers } from './settle.ts'

/** Counts money that is final as soon as it is known. An invoice has at most one of each method. */
export async function addOffChainPayment(
  work: Work,
  record: InvoiceRecord,
  method: (typeof OFF_CHAIN)[number],
  amountMinorUnits: bigint,
): Promise<void> {
  const { id: invoiceId, currency, expiresAt } = record.invoice
  const transfer: Row<'transfers'> = {
    id: newId('trf'),
    invoiceId,
    position: await insertionPosition(work, record),
    chain: method,
    identity: method,
    asset: currency,
    decimals: currencyPlaces(currency),
    amountBaseUnits: amountMinorUnits,
    price: Ratio.ONE,
    marketPrice: Ratio.ONE,
    quotedBaseUnits: null,
    acceptedBy: null,
    state: 'confirmed',
    treatment: 'unpriced',
    // An open intent is cancelled before its invoice expires, so a charge that beat that is on time.
    blockTimeMs: Math.min(work.now, expiresAt),
    createdAt: work.now,
    firstConfirmedAt: work.now,
    ...NO_CHAIN,
  }
  await insertRow(work.tx, 'transfers', transfer)
  record.transfers.splice(transfer.position, 0, transfer)
  if (method === 'card')
    await post(work, { kind: 'card_receipt', source: transfer, owner: record.invoice })
  await settleTransfers(work, record)
}

/**
 * Final money goes ahead of the latest transfers that are still confirming. Any excess is then
 * theirs, and cannot be paid back before it is final too. What an admin has ruled on stays put.
 */
async function insertionPosition(
  { tx }: Work,
  { transfers, exceptions }: InvoiceRecord,
): Promise<number> {
  const decided = exceptions.filter(({ resolvedBy }) => resolvedBy).map((e) => e.transferId)
  const position =
    transfers.findLastIndex(({ id, state }) => state === 'confirmed' || decided.includes(id)) + 1
  for (const transfer of transfers.slice(position)) {
    transfer.position += 1
    await updateRow(tx, 'transfers', transfer.id, { position: transfer.position })
  }
  return position
}

/** Puts as much of the customer's balance as is needed, up to `most`, towards a new invoice. */
export async function payFromBalance(
  work: Work,
  record: InvoiceRecord,
  customerId: string,
  most: bigint = record.invoice.amountMinorUnits,
): Promise<void> {
  const { invoice } = record
  const balance = { customerId, currency: invoice.currency }
  const amountMinorUnits = smaller(await lockAvailable(work, balance), most)
  if (amountMinorUnits === 0n) return
  if (amountMinorUnits < invoice.amountMinorUnits) {
    const hold = { customerId, purpose: 'hold', method: 'balance', amountMinorUnits } as const
    const sourceId = await addCompleted(work, invoice, hold, 'Held until the rest is paid')
    await moveBalance(work, balance, { kind: 'balance_hold', amountMinorUnits, sourceId })
  }
  await addOffChainPayment(work, record, 'balance', amountMinorUnits)
}

const NO_CHAIN = {
  tokenAddress: null,
  sender: null,
  txHash: null,
  blockNumber: 0,
  blockHash: '0x',
  lostAfterPaid: false,
  isSwept: true,
  sweepFailedAt: null,
} as const
