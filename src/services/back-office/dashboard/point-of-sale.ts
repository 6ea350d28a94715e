import { notFound } from '../../../core/errors.ts'
import { hasEnded } from '../../../core/invoice/machine.ts'
import { MINUTE_MS } from '../../../core/time.ts'
import { browseInvoices } from '../../../db/queries/dashboard-invoices.ts'
import type { Context } from '../../kernel/context.ts'
import { readWatcherStates } from '../../kernel/watcher-state.ts'
import { type Checkout, readCheckout } from '../../payments/invoices/checkout.ts'
import { createOpenPages, type NoteOpenPages } from '../../payments/invoices/open-pages.ts'
import { loadRecords } from '../../payments/records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../../payments/records/present-invoice.ts'

/** The `reference` of every sale at the counter, by which lists and exports tell them apart. */
export const SALE_REFERENCE = 'Point of sale'

const RECENT_SALES = 6
/** One failed request to an RPC is not worth alarming a cashier. */
const OUTAGE_GRACE_MS = 15_000
/** So that a tablet left on an expired sale does not keep the watchers at their fastest. */
const WATCHED_AFTER_DEADLINE_MS = 5 * MINUTE_MS

export type Sale = Checkout & {
  /** The names of the networks on which a payment would go unseen just now. */
  unwatched: string[]
}

/** No quote is renewed for these, so that the keypad never waits for a rate. */
export async function recentSales(context: Context, merchantId: string): Promise<InvoiceView[]> {
  const records = await context.db.snapshot(async (session) => {
    const filter = { merchantId, reference: SALE_REFERENCE }
    const { data } = await browseInvoices(session, filter, { limit: RECENT_SALES })
    return loadRecords(session, data)
  })
  return records.map((record) => presentInvoice(context, record, context.clock()))
}

/** It is not a view, so the customer's time to pay and their language are left to their own visit. */
export async function readSale(context: Context, merchantId: string, id: string): Promise<Sale> {
  const checkout = await readCheckout(context, id, { isView: false })
  if (checkout.invoice.merchantId !== merchantId) throw notFound('invoice')
  await hurryWatchers(context, checkout)
  return { ...checkout, unwatched: await unwatchedNetworks(context, checkout) }
}

const openPages = new WeakMap<Context, NoteOpenPages>()

/** The customer may close their own page once they have paid, while the cashier still waits. */
async function hurryWatchers(context: Context, checkout: Checkout): Promise<void> {
  const { status, expiresAt } = checkout.invoice
  if (hasEnded(status) && checkout.now > Date.parse(expiresAt) + WATCHED_AFTER_DEADLINE_MS) return
  const noteOpen = openPages.get(context) ?? createOpenPages(context)
  openPages.set(context, noteOpen)
  await noteOpen([checkout])
}

async function unwatchedNetworks(
  { db, chains }: Context,
  { invoice, now, isChecking }: Checkout,
): Promise<string[]> {
  if (!invoice.depositAddress || invoice.status === 'paid' || hasEnded(invoice.status)) return []
  const used = [...invoice.paymentOptions, ...invoice.transfers].map(({ chain }) => chain)
  const awaited = [...chains.values()].filter(({ id }) => isChecking || used.includes(id))
  return (await readWatcherStates(db, awaited, now))
    .filter(
      ({ isWatched, outage }) => !isWatched || (outage && now - outage.since > OUTAGE_GRACE_MS),
    )
    .map(({ chain }) => chain.name)
}
