import { SYSTEM } from '../../../core/actor.ts'
import { worthOfAll } from '../../../core/invoice/cashflows.ts'
import { canEnd, LONGEST_QUOTE_MS } from '../../../core/invoice/quotes.ts'
import { Ratio } from '../../../core/ratio.ts'
import { nextInvoiceIds } from '../../../db/queries/holdings.ts'
import { findInvoices } from '../../../db/queries/invoices.ts'
import { ledgerOfInvoices } from '../../../db/queries/money-out.ts'
import { updateRow } from '../../../db/queries/rows.ts'
import { findSetting, saveSetting } from '../../../db/queries/settings.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { amend } from '../../kernel/transition.ts'
import { scheduleCardSync } from '../../payments/records/card-payment.ts'
import { lockRecord } from '../../payments/records/invoice.ts'
import { positionOf } from '../../payments/records/position.ts'
import { type InvoiceView, presentInvoice } from '../../payments/records/present-invoice.ts'
import { transitionRefund } from '../../payments/refunds/move.ts'
import { settle } from '../../payments/settlement/settle.ts'
import { forgottenBounces, provenTooEarly } from './check-old-records.ts'

const REVIEWED = 'open invoices reviewed'
const PAGE_SIZE = 500

/**
 * Applies today's rules to an invoice that was stored under earlier ones. It edits no posting, and
 * whatever follows has its history row, exception and event.
 */
export async function reviewInvoice(work: Work, id: string): Promise<InvoiceView> {
  const record = await lockRecord(work.tx, id)
  const { invoice, cardPayment } = record
  if (hasLongQuote(invoice, work.now)) {
    const quotes = invoice.quotes.map((quote) => ({
      ...quote,
      endsAt: Math.min(quote.endsAt, work.now),
    }))
    record.invoice = await amend(work, 'invoices', invoice, { quotes })
  }
  const ledger = { ...record, entries: await ledgerOfInvoices(work.tx, [id]) }
  const bounced = forgottenBounces(ledger)
  if (bounced.length > 0) {
    const { total, priceLeft } = positionOf(record)
    for (const refund of bounced) {
      refund.priceReturned = worthOfAll([refund])
      await updateRow(work.tx, 'refunds', refund.id, { priceReturned: refund.priceReturned })
    }
    const priceRefunded = Ratio.sum([total.minus(priceLeft), worthOfAll(bounced)])
    record.invoice = await amend(work, 'invoices', record.invoice, { priceRefunded })
  }
  for (const refund of provenTooEarly(ledger)) {
    const error = `Transaction ${refund.txHash} was mined before the money to return had arrived`
    const changes = { error, txHash: null, proof: null, blockNumber: null, blockHash: null }
    await transitionRefund(
      work,
      { record, refund },
      { on: 'bounce', actor: SYSTEM, reason: error, changes },
    )
  }
  await settle(work, record)
  if (cardPayment) await scheduleCardSync(work, cardPayment.id)
  return presentInvoice(work, record, work.now)
}

/** Once for a database. Left alone, an open invoice would keep a long quote, or wait for dust. */
export async function reviewOpenInvoices(context: Context): Promise<void> {
  const { db, clock, log } = context
  if (await findSetting(db, REVIEWED)) return
  let invoices = 0
  for (let afterId: string | undefined = ''; afterId !== undefined; ) {
    const ids = await nextInvoiceIds(db, 'open', { afterId, limit: PAGE_SIZE })
    for (const invoice of await findInvoices(db, ids)) {
      const hasMoney = invoice.status === 'partial' || invoice.status === 'confirming'
      if (!hasMoney && !hasLongQuote(invoice, clock())) continue
      // One that cannot be reviewed must not keep the server from starting.
      await inTransaction(context, (work) => reviewInvoice(work, invoice.id)).catch((err) =>
        log.error({ err, invoiceId: invoice.id }, 'Cannot review an invoice'),
      )
      invoices++
    }
    afterId = ids.at(-1)
  }
  await db.transaction((tx) => saveSetting(tx, REVIEWED, 'yes'))
  if (invoices > 0) log.info({ invoices }, 'Reviewed the open invoices of an earlier version')
}

function hasLongQuote({ quotes }: Row<'invoices'>, now: number): boolean {
  return quotes.filter(canEnd).some(({ endsAt }) => endsAt > now + LONGEST_QUOTE_MS)
}
