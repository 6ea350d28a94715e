// Faults that only the records of an earlier version can have. `ledger review` mends them.
import type { Row } from '../../../db/schema/tables.ts'
import { earliestBlockOf } from '../../payments/refunds/proof.ts'
import type { InvoiceLedger } from './invoice-ledger.ts'

export function checkOldRecords(ledger: InvoiceLedger): string[] {
  const empty = ledger.exceptions.filter((e) => !e.resolvedAt && e.amountBaseUnits === 0n)
  return [
    ...empty.map(({ id }) => `exception ${id} is about no money`),
    ...forgottenBounces(ledger).map(
      ({ id }) => `refund ${id} bounced and was cancelled, and no exception says that it is owed`,
    ),
    ...provenTooEarly(ledger).map(
      ({ id, txHash }) =>
        `refund ${id} was completed by ${txHash}, which is older than the payment`,
    ),
  ]
}

/** Refunds of the price that the ledger reversed, with no figure to raise an exception from. */
export function forgottenBounces({ invoice, refunds, entries }: InvoiceLedger): Row<'refunds'>[] {
  return refunds.filter(
    ({ id, status, exceptionId, priceReturned }) =>
      invoice.status === 'paid' &&
      status === 'canceled' &&
      !exceptionId &&
      priceReturned === null &&
      entries.some(({ sourceId, isReversal }) => sourceId === id && isReversal),
  )
}

/** A deep reorg can move a payment to a later block than its refund, and then proves nothing. */
export function provenTooEarly(ledger: InvoiceLedger): Row<'refunds'>[] {
  if (ledger.entries.some(({ kind, isReversal }) => kind === 'receipt' && isReversal)) return []
  return ledger.refunds.filter(
    (refund) =>
      refund.status === 'completed' &&
      refund.priceReturned === null &&
      refund.blockNumber !== null &&
      refund.operatorTransactionId === null &&
      refund.blockNumber < earliestBlockOf(ledger, refund),
  )
}
