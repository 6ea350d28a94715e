import { isDeepStrictEqual } from 'node:util'
import { formatMoney } from '../../../core/currencies.ts'
import { notFound } from '../../../core/errors.ts'
import { isId } from '../../../core/ids.ts'
import { type Locale, writeLocale } from '../../../core/locale.ts'
import { findRow, lockRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Branding, readBranding } from '../../accounts/branding.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { applyAction, markViewed } from '../invoices/actions.ts'
import { createInvoice, draftInvoice } from '../invoices/create.ts'
import { lockRecord } from '../records/invoice.ts'
import type { Purchase } from './form.ts'
import { type Link, linkUrl } from './links.ts'
import {
  checkStock,
  HOLD_MS,
  isReclaimable,
  type Obstacle,
  rememberHold,
  type Visitor,
} from './stock.ts'

/** What a link's page is drawn from. */
export type Listing = {
  link: Link
  branding: Branding
  allowedOrigins: string[]
  obstacle?: Obstacle
}

export async function readListing(
  context: Context,
  id: string,
  visitor: Visitor,
): Promise<Listing> {
  const { db, clock } = context
  const link = isId(id) ? await findRow(db, 'paymentLinks', id) : undefined
  if (!link) throw notFound('payment link')
  const branding = await readBranding(context, db, link.merchantId)
  const { allowedOrigins } = await loadMerchant(db, link.merchantId)
  const { obstacle } = await checkStock(db, link, visitor, clock())
  return { link, branding, allowedOrigins, obstacle }
}

/** Makes the invoice for one purchase, and gives its id, unless something has got in the way. */
export async function buy(
  context: Context,
  link: Link,
  purchase: Purchase,
  buyer: Visitor & { locale: Locale },
): Promise<string | Obstacle> {
  const { id: paymentLinkId, currency, description, metadata, successUrl } = link
  const hasStock = link.maxPayments !== null
  const draft = await draftInvoice(context, link.merchantId, {
    ...purchase,
    paymentLinkId,
    currency,
    description,
    metadata,
    successUrl,
    cancelUrl: linkUrl(context, link),
    expiresInSeconds: hasStock ? HOLD_MS / 1000 : undefined,
  })
  // A free item's receipt is mailed before its page has been viewed.
  draft.terms.locale = writeLocale(buyer.locale)

  const outcome = await inTransaction(context, async (work) => {
    const obstacle = await takeItem(work, paymentLinkId, buyer)
    if (obstacle) return obstacle
    const invoice = await createInvoice(work, { role: 'customer' }, draft)
    if (hasStock) await rememberHold(work, link, buyer, invoice.id)
    return invoice.id
  })
  // Otherwise a first view at the last moment would start the hold's time again.
  if (hasStock && typeof outcome === 'string') await markViewed(context, outcome)
  return outcome
}

/** Whether a form has only been sent again, as after Back or a double click. */
export function isSamePurchase(invoice: Row<'invoices'>, purchase: Purchase): boolean {
  const { amountMinorUnits, currency, customerEmail, customerName, customerAddress } = invoice
  const amount = formatMoney(amountMinorUnits, currency)
  return isDeepStrictEqual(purchase, { amount, customerEmail, customerName, customerAddress })
}

/** The link's lock puts its buyers in a queue, so no two of them get the same item. */
async function takeItem(work: Work, id: string, visitor: Visitor): Promise<Obstacle | undefined> {
  const link = await lockRow(work.tx, 'paymentLinks', id)
  if (!link) throw notFound('payment link')
  const { obstacle, reclaimable } = await checkStock(work.tx, link, visitor, work.now)
  if (!reclaimable) return obstacle

  const record = await lockRecord(work.tx, reclaimable.invoice.id)
  if (!isReclaimable(record, work.now)) return { kind: 'held' }
  await applyAction(work, record, {
    on: 'cancel',
    actor: { role: 'merchant', id: link.merchantId },
    reason: 'Its payment link gave the item to another buyer: under a tenth was paid in time',
  })
  return undefined
}
