import { isUnfinished, wasCharged } from '../../../core/card/machine.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { hasDeadline } from '../../../core/invoice/machine.ts'
import { canEnd } from '../../../core/invoice/quotes.ts'
import type { Locale } from '../../../core/locale.ts'
import { type Branding, readBranding } from '../../accounts/branding.ts'
import type { Context } from '../../kernel/context.ts'
import { cardAmount } from '../records/card-payment.ts'
import { type InvoiceRecord, isAskingForMoney } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import {
  type ExceptionView,
  type InvoiceView,
  presentInvoice,
  scaleOf,
} from '../records/present-invoice.ts'
import { markViewed } from './actions.ts'
import { readInvoice, readRecord } from './read.ts'

/** What the hosted page is drawn from. */
export type Checkout = {
  invoice: InvoiceView
  branding: Branding
  chains: Context['chains']
  now: number
  /** The deadline has passed, and the chains are still being read up to it. */
  isChecking: boolean
  /** It was cancelled because too little had been paid by its deadline. */
  hasLapsed: boolean
  /** When the amounts shown stop being good: at the deadline, or at the end of a quote. */
  validUntil: number | undefined
  /** When the time to pay ends, if it does. */
  deadline: number | undefined
  /** What has been paid from outside, and has not been taken back. */
  amountPaid: string
  cardScriptUrl: string
  /** Set while a card can pay. The secret is there once the intent is for this very amount. */
  card?: { amount: string; publishableKey: string; clientSecret?: string; isCanceling: boolean }
}

/** The link of an invoice that has been replaced shows the replacement. */
export async function readCheckout(
  context: Context,
  linkId: string,
  { isView, locale }: { isView: boolean; locale?: Locale },
): Promise<Checkout> {
  let record = await readRecord(context, linkId)
  while (record.invoice.replacedBy) record = await readRecord(context, record.invoice.replacedBy)
  const { id } = record.invoice
  if (isView && (record.invoice.status === 'created' || (locale && !record.invoice.locale))) {
    await markViewed(context, id, locale)
    record = await readRecord(context, id)
  }
  const { status, earnest, merchantId, expiresAt, quotes, offers } = record.invoice
  const { places, show } = scaleOf(record.invoice)
  const { paid, fromBalance } = positionOf(record)
  const branding = await readBranding(context, context.db, merchantId)
  const now = context.clock()
  const invoice = await withWaitingMoney(context, presentInvoice(context, record, now))
  const isWaiting = record.invoice.replaces !== null && invoice.exceptions.some(isOpenLatePayment)
  const isAsking = isAskingForMoney(record.invoice, now, paid)
  const isTimed = hasDeadline(record.invoice, paid)
  const ends = [
    isTimed ? expiresAt : undefined,
    offers.length > 0 ? quotes.findLast(canEnd)?.endsAt : undefined,
  ].filter((end): end is number => end !== undefined && end >= now)
  return {
    invoice: isWaiting ? { ...invoice, paymentOptions: [] } : invoice,
    branding,
    chains: context.chains,
    now,
    cardScriptUrl: context.rails.cardScriptUrl,
    card: isWaiting ? undefined : await cardOffer(context, record, now),
    deadline: isAsking && isTimed ? expiresAt : undefined,
    amountPaid: show(paid.minus(fromBalance).floorUnits(places)),
    isChecking: isTimed && !isAsking,
    hasLapsed:
      status === 'cancelled' &&
      now > expiresAt &&
      earnest !== null &&
      paid.isPositive() &&
      paid.isBelow(earnest),
    validUntil: isAsking && ends.length > 0 ? Math.min(...ends) : undefined,
  }
}

/** Adds the late money that waits for an admin at the invoices which this one replaces. */
async function withWaitingMoney(context: Context, view: InvoiceView): Promise<InvoiceView> {
  const [transfers, exceptions] = [[...view.transfers], [...view.exceptions]]
  for (let id = view.replaces; id; ) {
    const earlier = await readInvoice(context, id)
    const waiting = earlier.exceptions.filter(isOpenLatePayment)
    const ids = new Set(waiting.map(({ transferId }) => transferId))
    transfers.push(...earlier.transfers.filter((transfer) => ids.has(transfer.id)))
    exceptions.push(...waiting)
    id = earlier.replaces
  }
  return { ...view, transfers, exceptions }
}

function isOpenLatePayment({ kind, resolved }: ExceptionView): boolean {
  return kind === 'late_payment' && !resolved
}

async function cardOffer(
  { db, rails, secrets }: Context,
  record: InvoiceRecord,
  now: number,
): Promise<Checkout['card']> {
  const { invoice, cardPayment: payment } = record
  const due = cardAmount(record, now)
  if (typeof due === 'string' || (payment && wasCharged(payment.status))) return undefined
  const publishableKey = await rails.publishableKey(db, invoice.merchantId)
  if (publishableKey === undefined) return undefined
  const isReady =
    payment?.status === 'pending' && !payment.isCancelRequested && payment.amountMinorUnits === due
  const clientSecret =
    isReady && payment.sealedClientSecret ? secrets.open(payment.sealedClientSecret) : undefined
  return {
    amount: formatMoney(due, invoice.currency),
    publishableKey,
    clientSecret,
    isCanceling: payment !== null && isUnfinished(payment.status) && payment.isCancelRequested,
  }
}
