import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { amend, emitEvent } from '../../kernel/transition.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../records/present-invoice.ts'

/** Anyone can add transfers to an invoice, so the events about them cannot each list them all. */
const MOST_LISTED = 20

/** One event for each of the invoice's newest exceptions, in which that is the last listed. */
export async function announceOpened(
  work: Work,
  record: InvoiceRecord,
  count: number,
): Promise<void> {
  if (count === 0) return
  const view = presentInvoice(work, record, work.now)
  const first = view.exceptions.length - count
  for (const [index, exception] of view.exceptions.slice(first).entries()) {
    const shown = isLong(view)
      ? abridge(view, [exception])
      : { ...view, exceptions: view.exceptions.slice(0, first + index + 1) }
    await announce(work, record, 'invoice.exception', shown)
  }
}

/** One event for all the exceptions that have changed together. */
export async function announceUpdated(
  work: Work,
  record: InvoiceRecord,
  updated: readonly Row<'exceptions'>[],
): Promise<void> {
  if (updated.length === 0) return
  const view = presentInvoice(work, record, work.now)
  const ids = new Set(updated.map(({ id }) => id))
  const about = view.exceptions.filter(({ id }) => ids.has(id))
  await announce(
    work,
    record,
    'invoice.exception_updated',
    isLong(view) ? abridge(view, about) : view,
  )
}

async function announce(
  work: Work,
  record: InvoiceRecord,
  type: string,
  view: InvoiceView,
): Promise<void> {
  record.invoice = await amend(work, 'invoices', record.invoice)
  await emitEvent(
    work,
    view.merchantId,
    type,
    { ...view, version: record.invoice.version },
    view.id,
  )
}

function isLong({ transfers, exceptions }: InvoiceView): boolean {
  return transfers.length > MOST_LISTED || exceptions.length > MOST_LISTED
}

function abridge(view: InvoiceView, exceptions: InvoiceView['exceptions']): InvoiceView {
  const ids = new Set(exceptions.map(({ transferId }) => transferId))
  return {
    ...view,
    exceptions,
    transfers: view.transfers.filter(({ id }) => ids.has(id)),
    abridged: true,
  }
}
