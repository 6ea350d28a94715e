import {
  type InvoiceEvent,
  type InvoiceFacts,
  invoiceMachine,
} from '../../../core/invoice/machine.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { enqueueMail } from '../../back-office/mail/send.ts'
import type { Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import { applyTransition, type Cause, type Lifecycle } from '../../kernel/transition.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import { presentInvoice } from '../records/present-invoice.ts'
import { announceUpdated } from './exception-events.ts'
import { resolveOutdated } from './exceptions.ts'

export const invoiceLifecycle: Lifecycle<'invoices', InvoiceEvent, InvoiceFacts> = {
  table: 'invoices',
  machine: invoiceMachine,
}

type Changes = Partial<Row<'invoices'>>

/** Takes one edge of the invoice table. */
export async function moveInvoice(
  work: Work,
  record: InvoiceRecord,
  { on, changes, ...cause }: Cause & { on: InvoiceEvent; changes?: Changes },
): Promise<void> {
  const counted = positionOf(record).funds.lots.filter(({ quote }) => quote)
  const outdated: Row<'exceptions'>[] = []
  await applyTransition(work, invoiceLifecycle, record.invoice, {
    ...cause,
    on,
    facts: {
      allReceivedIsConfirmed: counted.every(({ payment }) => payment.state === 'confirmed'),
    },
    changes: { ...changesOn(on, record, work.now), ...changes },
    async follow(invoice) {
      record.invoice = invoice
      if (on === 'reorg') await scheduleTimeout(work, invoice.id, invoice.expiresAt)
      const { id: invoiceId, status: kind, customerEmail } = invoice
      if (customerEmail && (kind === 'paid' || kind === 'expired'))
        await enqueueMail(work, { kind, invoiceId })
      outdated.push(...(await resolveOutdated(work, record)))
      return presentInvoice(work, record, work.now)
    },
  })
  await announceUpdated(work, record, outdated)
}

/** Starts the window again. A chain's clock may run ahead of ours, and the later one counts. */
export function freshWindow({ invoice, transfers }: InvoiceRecord, now: number): Changes {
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
      return freshWindow(record, now)
    case 'confirm':
      return { paidAt: now }
    case 'force_complete':
      return { paidAt: now, forced: true }
    default:
      return {}
  }
}
