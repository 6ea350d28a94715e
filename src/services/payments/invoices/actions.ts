import { type Principal, SYSTEM } from '../../../core/actor.ts'
import type { Address } from '../../../core/chain.ts'
import { type Locale, writeLocale } from '../../../core/locale.ts'
import { updateRow } from '../../../db/queries/rows.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { type InvoiceRecord, isAskingForMoney, lockRecord } from '../records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../records/present-invoice.ts'
import { issueRefund } from '../refunds/open.ts'
import { refundable } from '../refunds/refundable.ts'
import { restartWindow, settle, transitionInvoice } from '../settlement/settle.ts'

type InvoiceAction = {
  on: 'cancel' | 'force_complete'
  actor: Principal
  reason: string
  destination?: Address
}

export async function actOnInvoice(
  work: Work,
  id: string,
  decision: InvoiceAction,
): Promise<InvoiceView> {
  const record = await lockRecord(work.tx, id, decision.actor)
  await applyAction(work, record, decision)
  return presentInvoice(work, record, work.now)
}

/** Carries out a merchant's or an admin's decision. Cancelling opens a refund for each asset paid. */
export async function applyAction(
  work: Work,
  record: InvoiceRecord,
  { on, destination, ...cause }: InvoiceAction,
): Promise<void> {
  await transitionInvoice(work, record, { on, ...cause })
  await settle(work, record)
  const due = record.exceptions.find(({ kind, resolvedAt }) => kind === 'refund_due' && !resolvedAt)
  for (const offer of due ? refundable(record, due, { onlyConfirmed: false }) : []) {
    await issueRefund(work, record, offer, { ...cause, destination })
  }
}

/**
 * The first view starts the time to pay, unless the time to view has already run out. Its locale is
 * kept for the customer's mail.
 */
export function markViewed(context: Context, id: string, locale?: Locale): Promise<void> {
  return inTransaction(context, async (work) => {
    const record = await lockRecord(work.tx, id)
    if (locale && !record.invoice.locale) {
      record.invoice.locale = writeLocale(locale)
      await updateRow(work.tx, 'invoices', id, { locale: record.invoice.locale })
    }
    if (record.invoice.status !== 'created' || !isAskingForMoney(record.invoice, work.now)) return
    const changes = restartWindow(record, work.now)
    await transitionInvoice(work, record, {
      on: 'open',
      actor: SYSTEM,
      reason: 'First viewed',
      changes,
    })
    await settle(work, record)
  })
}
