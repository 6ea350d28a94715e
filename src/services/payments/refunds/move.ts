import type { Principal } from '../../../core/actor.ts'
import { notFound } from '../../../core/errors.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Work } from '../../kernel/context.ts'
import { type InvoiceRecord, lockRecord } from '../records/invoice.ts'
import type { Refund } from '../records/refund.ts'
import { lowerWriteOffs } from '../settlement/exceptions.ts'
import { applyRefundTransition, type RefundTransition } from '../settlement/refund-transition.ts'
import { settle } from '../settlement/settle.ts'

/** A refund and its invoice, whose lock guards all its refunds. */
export type LockedRefund = { record: InvoiceRecord; refund: Refund }

export async function lockRefund(
  { tx }: Work,
  id: string,
  principal?: Principal,
): Promise<LockedRefund> {
  const found = await findRow(tx, 'refunds', id)
  const record = found && (await lockRecord(tx, found.invoiceId, principal))
  const refund = record?.refunds.find((refund) => refund.id === id)
  if (!record || !refund) throw notFound('refund')
  return { record, refund }
}

/** Moves a refund, and settles its invoice. Gives the refund as that leaves it. */
export async function transitionRefund(
  work: Work,
  { record, refund }: LockedRefund,
  move: RefundTransition,
): Promise<Refund> {
  await applyRefundTransition(work, record, currentOf(record, refund), move)
  if (move.on === 'complete') await lowerWriteOffs(work, record)
  await settle(work, record)
  return currentOf(record, refund)
}

/** Settling can change any of an invoice's refunds, so an earlier copy may be out of date. */
export function currentOf({ refunds }: InvoiceRecord, refund: Refund): Refund {
  return refunds.find(({ id }) => id === refund.id) ?? refund
}
