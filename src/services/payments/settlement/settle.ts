import { SYSTEM } from '../../../core/actor.ts'
import { hasGone } from '../../../core/invoice/cashflows.ts'
import {
  hasDeadline,
  type InvoiceEvent,
  type InvoiceFacts,
  invoiceMachine,
} from '../../../core/invoice/machine.ts'
import type { Position } from '../../../core/invoice/position.ts'
import { nextStep } from '../../../core/invoice/steps.ts'
import type { JobPayloads } from '../../../core/jobs.ts'
import { findRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { enqueue, enqueueMail, enqueueSaleMail } from '../../kernel/outbox.ts'
import { amend, applyTransition, type Cause, type Lifecycle } from '../../kernel/transition.ts'
import { syncTransactions } from '../balances/payments.ts'
import { markSaleRefunded, syncTopUpHolds } from '../balances/refunds.ts'
import { mayBeCharged, scheduleCardSync } from '../records/card-payment.ts'
import { type InvoiceRecord, lockRecord } from '../records/invoice.ts'
import { cashflowsOf, positionOf } from '../records/position.ts'
import { presentInvoice } from '../records/present-invoice.ts'
import { announceUpdated } from './exception-events.ts'
import { resolveOutdated, syncExceptions } from './exceptions.ts'
import { cancelUncovered } from './refund-transition.ts'

/** The longest walk is created, pending, confirming, paid. */
const MAX_STEPS = 3

export const invoiceLifecycle: Lifecycle<'invoices', InvoiceEvent, InvoiceFacts> = {
  table: 'invoices',
  machine: invoiceMachine,
}

type Changes = Partial<Row<'invoices'>>

/**
 * Brings an invoice's status, refunds, balances and exceptions into line with its position. Whatever
 * changes that ends by calling this, and a second call changes nothing.
 *
 * @param changedIds The transfers that have just been confirmed or undone.
 */
export async function settle(
  work: Work,
  record: InvoiceRecord,
  changedIds: readonly string[] = [],
): Promise<void> {
  let money = positionOf(record)
  for (let steps = 0; ; steps++) {
    const step = nextStep(cashflowsOf(record), money)
    await saveTreatments(work, record, money)
    if (!step) break
    if (steps === MAX_STEPS) throw new Error(`${record.invoice.id} does not come to rest.`)
    if (step.on === 'refund') money = await markRefunded(work, record)
    else money = await transitionInvoice(work, record, { actor: SYSTEM, ...step }, money)
  }
  await reopenIfBelowEarnest(work, record, money, changedIds)
  await cancelUncovered(work, record)
  await syncTransactions(work, record)
  await syncTopUpHolds(work, record)
  await syncExceptions(work, record, changedIds)
  const { cardPayment, refunds } = record
  // A refund to the card may have been waiting for these transfers to confirm.
  const isRefunding = refunds.some(
    ({ method, status }) => method === 'card' && status === 'sending',
  )
  if (cardPayment && ((isRefunding && changedIds.length > 0) || mayBeCharged(cardPayment)))
    await scheduleCardSync(work, cardPayment.id)
  await scheduleAutoAccept(work, record)
  // Its replacement counts money at this address, and its page shows what is waiting here.
  const { replacedBy: invoiceId } = record.invoice
  const payload = invoiceId && { invoiceId, changedIds: [...changedIds] }
  if (payload) await enqueue(work, { type: 'invoice.settle', payload })
}

/** Takes one edge of the invoice table, and gives the position that the invoice has after it. */
export async function transitionInvoice(
  work: Work,
  record: InvoiceRecord,
  { on, changes, actor, reason }: Cause & { on: InvoiceEvent; changes?: Changes },
  before: Position = positionOf(record),
): Promise<Position> {
  const counted = before.funds.lots.filter(({ quote }) => quote)
  const outdated: Row<'exceptions'>[] = []
  let after = before
  await applyTransition(work, invoiceLifecycle, record.invoice, {
    actor,
    reason,
    on,
    facts: {
      allReceivedIsConfirmed: counted.every(({ payment }) => payment.state === 'confirmed'),
      isFree: record.invoice.amountMinorUnits === 0n,
    },
    changes: { ...changesOn(on, record, work.now), ...changes },
    async follow(invoice) {
      record.invoice = invoice
      if (on === 'reorg') await scheduleTimeout(work, invoice.id, invoice.expiresAt)
      const { id: invoiceId, status: kind } = invoice
      if ((kind === 'paid' || kind === 'expired') && mailsCustomer(invoice))
        await enqueueMail(work, { kind, invoiceId })
      if (kind === 'paid') await enqueueSaleMail(work, 'invoice', invoice)
      outdated.push(...(await resolveOutdated(work, record)))
      after = positionOf(record)
      return presentInvoice(work, record, work.now, after)
    },
  })
  await announceUpdated(work, record, outdated)
  return after
}

/** A reorg that brings the deadline back gives the time to pay again, as one that takes everything does. */
async function reopenIfBelowEarnest(
  work: Work,
  record: InvoiceRecord,
  { paid }: Position,
  changedIds: readonly string[],
): Promise<void> {
  if (record.invoice.status !== 'partial' || !hasDeadline(record.invoice, paid)) return
  if (!record.transfers.some(({ id, state }) => state === 'reorged' && changedIds.includes(id)))
    return
  record.invoice = await amend(work, 'invoices', record.invoice, restartWindow(record, work.now))
  await scheduleTimeout(work, record.invoice.id, record.invoice.expiresAt)
}

/** Anyone can type any address into a payment link, so only a payment earns it a mail. */
function mailsCustomer({
  customerEmail,
  paymentLinkId,
  status,
  amountMinorUnits,
}: Row<'invoices'>): boolean {
  return customerEmail !== null && (!paymentLinkId || (status === 'paid' && amountMinorUnits > 0n))
}

/** Settles after a change to the transfers, which raises the version even if nothing else moves. */
export async function settleTransfers(
  work: Work,
  record: InvoiceRecord,
  changedIds?: readonly string[],
): Promise<void> {
  const { version } = record.invoice
  await settle(work, record, changedIds)
  if (record.invoice.version === version) {
    record.invoice = await amend(work, 'invoices', record.invoice)
  }
}

/** The job for a replacement, when something has changed at the invoice that it replaces. */
export function settleReplacement(
  context: Context,
  { invoiceId, changedIds }: JobPayloads['invoice.settle'],
): Promise<undefined> {
  return inTransaction(context, async (work) => {
    await settleTransfers(work, await lockRecord(work.tx, invoiceId), changedIds)
    return undefined
  })
}

async function saveTreatments({ tx }: Work, record: InvoiceRecord, money: Position): Promise<void> {
  for (const transfer of record.transfers) {
    const treatment = money.treatments.get(transfer.id)
    if (treatment === undefined || treatment === transfer.treatment) continue
    transfer.treatment = treatment
    await updateRow(tx, 'transfers', transfer.id, { treatment })
  }
}

/** It is the doing of whoever sent the last refund. */
async function markRefunded(work: Work, record: InvoiceRecord): Promise<Position> {
  const lastId = cashflowsOf(record).refunds.findLast(hasGone)?.id
  const { sentBy = null, reason = '' } = record.refunds.find(({ id }) => id === lastId) ?? {}
  await transitionInvoice(work, record, {
    on: 'refund',
    actor: { role: 'admin', id: sentBy ?? '' },
    reason,
  })
  await markSaleRefunded(work, record, reason)
  return positionOf(record)
}

async function scheduleAutoAccept(
  work: Work,
  { invoice, exceptions }: InvoiceRecord,
): Promise<void> {
  const isWaiting = exceptions.some(
    ({ kind, resolvedAt }) => kind === 'late_payment' && !resolvedAt,
  )
  if (invoice.status !== 'expired' || !isWaiting) return
  const merchant = await findRow(work.tx, 'merchants', invoice.merchantId)
  if (!merchant?.acceptLatePaymentsForSeconds) return
  const payload = { invoiceId: invoice.id }
  await enqueue(work, { type: 'invoice.accept-late', payload })
}

/** Starts the window again. A chain's clock may run ahead of ours, and the later one counts. */
export function restartWindow({ invoice, transfers }: InvoiceRecord, now: number): Changes {
  const start = transfers.reduce((latest, { blockTimeMs }) => Math.max(latest, blockTimeMs), now)
  const expiresAt = Math.max(start + invoice.windowMs, invoice.expiresAt)
  return { expiresAt, clearedChains: [] }
}

export function scheduleTimeout(work: Work, invoiceId: string, runAt: number): Promise<void> {
  return enqueue(work, { type: 'invoice.timeout', payload: { invoiceId }, runAt })
}

function changesOn(event: InvoiceEvent, record: InvoiceRecord, now: number): Changes {
  switch (event) {
    case 'reorg':
      return restartWindow(record, now)
    case 'confirm':
    case 'waive':
      return { paidAt: now }
    case 'force_complete':
      return { paidAt: now, forced: true }
    default:
      return {}
  }
}
