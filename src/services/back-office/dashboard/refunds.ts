import type { Session } from '../../../db/database.ts'
import { findRow } from '../../../db/queries/rows.ts'

/** What a refund's page shows beside the API's view of it. */
export type RefundBackground = {
  customerEmail: string | null
  /** Why the operator wallet's transaction for it is held up, if it is. */
  obstacle: string | null
  /** The operator wallet has signed it, so it can no longer be given up. */
  isSigned: boolean
}

export async function readRefundBackground(
  session: Session,
  { id, invoiceId }: { id: string; invoiceId: string },
): Promise<RefundBackground> {
  const invoice = await findRow(session, 'invoices', invoiceId)
  const transactionId = (await findRow(session, 'refunds', id))?.operatorTransactionId
  const transaction = transactionId
    ? await findRow(session, 'operatorTransactions', transactionId)
    : undefined
  return {
    customerEmail: invoice?.customerEmail ?? null,
    obstacle: transaction && !transaction.finishedAt ? transaction.error : null,
    isSigned: transaction?.state === 'signed',
  }
}
