import { notFound } from '../../../core/errors.ts'
import { isId } from '../../../core/ids.ts'
import { totalOf } from '../../../core/invoice/treatments.ts'
import { findRow, lockRow } from '../../../db/queries/rows.ts'
import { type Branding, readBranding } from '../../accounts/branding.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import { type Context, inTransaction } from '../../kernel/context.ts'
import { markViewed } from '../invoices/actions.ts'
import { createInvoice, draftInvoice } from '../invoices/create.ts'
import type { Purchase } from './form.ts'
import { type Link, linkUrl } from './links.ts'
import {
  EARNEST_SHARE,
  findObstacle,
  findRepeat,
  HOLD_MS,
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
  const obstacle = await findObstacle(db, link, visitor, clock())
  return { link, branding, allowedOrigins, obstacle }
}

/** Makes the invoice for one purchase, and gives its id, unless something has got in the way. */
export async function buy(
  context: Context,
  link: Link,
  purchase: Purchase,
  buyer: Visitor,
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
  if (hasStock) draft.terms.earnest = totalOf(draft.terms).times(EARNEST_SHARE)

  const outcome = await inTransaction(context, async (work) => {
    // The link's lock puts its buyers in a queue, so no two of them get the same item.
    const locked = await lockRow(work.tx, 'paymentLinks', paymentLinkId)
    if (!locked) throw notFound('payment link')
    const instead =
      (await findRepeat(work.tx, locked, buyer, purchase, work.now)) ??
      (await findObstacle(work.tx, locked, buyer, work.now))
    if (instead) return instead
    const invoice = await createInvoice(work, { role: 'customer' }, draft)
    if (hasStock) await rememberHold(work, link, buyer, invoice.id)
    return invoice.id
  })
  // Otherwise a first view at the last moment would start the hold's time again.
  if (hasStock && typeof outcome === 'string') await markViewed(context, outcome)
  return outcome
}
