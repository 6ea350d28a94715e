import type { Address } from '../../../core/chain.ts'
import { Refusal } from '../../../core/errors.ts'
import { transfersPaying } from '../../../db/queries/invoices.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Context, Work } from '../../kernel/context.ts'
import { type InvoiceRecord, lockRecord } from '../records/invoice.ts'
import { type ClaimableRefund, presentClaimable } from '../records/refund.ts'
import type { Decision } from './actions.ts'
import { issueRefund } from './open.ts'
import { chooseRefund, type RefundRequest } from './refundable.ts'

/** Returns all or part of the money that was counted towards a paid or cancelled invoice. */
export async function refundInvoice(
  work: Work,
  invoiceId: string,
  { actor, reason, destination, ...request }: Decision & RefundRequest & { destination?: Address },
): Promise<ClaimableRefund> {
  const record = await lockRecord(work.tx, invoiceId)
  const { status, currency, amountMinorUnits } = record.invoice
  if (amountMinorUnits === 0n)
    throw new Refusal('conflict', 'This invoice had nothing to pay, so there is nothing to refund.')
  if (status !== 'paid' && status !== 'refunded' && status !== 'cancelled') {
    const advice = {
      partial: ' Cancelling it opens a refund.',
      expired: ' Late money is refunded by resolving its exception.',
    }
    const hint = status === 'partial' || status === 'expired' ? advice[status] : ''
    throw new Refusal('invalid_transition', `Cannot refund this invoice: it is ${status}.${hint}`)
  }
  const money = chooseRefund(record, dueOnCancelling(record), request)
  const refund = await issueRefund(work, record, money, { actor, reason, destination })
  return presentClaimable(work, refund, currency)
}

/** A refund of a cancelled invoice is put down to the exception that its cancelling opened. */
export function dueOnCancelling({
  invoice,
  exceptions,
}: InvoiceRecord): Row<'exceptions'> | undefined {
  if (invoice.status !== 'cancelled') return undefined
  return exceptions.find(({ kind, resolvedAt }) => kind === 'refund_due' && !resolvedAt)
}

/** Checks where a refund is to go before it is opened. It may be on any chain that paid the invoice. */
export async function checkDestinationFor(
  { db, rails }: Context,
  invoiceId: string | undefined,
  text: string | undefined,
): Promise<Address | undefined> {
  if (text === undefined) return undefined
  const transfers = invoiceId ? await transfersPaying(db, invoiceId) : []
  const chains = transfers.map(({ chain }) => chain)
  return rails.checkDestination(db, chains, text)
}
