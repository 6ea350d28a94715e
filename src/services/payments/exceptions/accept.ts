import { SYSTEM } from '../../../core/actor.ts'
import { currencyPlaces } from '../../../core/currencies.ts'
import { Refusal } from '../../../core/errors.ts'
import { total } from '../../../core/invoice/cashflows.ts'
import { canBeAccepted } from '../../../core/invoice/exceptions.ts'
import { hasEnded } from '../../../core/invoice/machine.ts'
import { position } from '../../../core/invoice/position.ts'
import { promisedPayouts } from '../../../core/invoice/refund-cover.ts'
import type { JobPayloads } from '../../../core/jobs.ts'
import { methodOf } from '../../../core/method.ts'
import { smaller } from '../../../core/money.ts'
import { hasStockLeft } from '../../../db/queries/payment-links.ts'
import { updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { amend, type Cause } from '../../kernel/transition.ts'
import { createInvoice, type Draft, draftAtPrice } from '../invoices/create.ts'
import { post } from '../ledger/post.ts'
import { findRecords, type InvoiceRecord, lockRecord } from '../records/invoice.ts'
import { cashflowsOf, positionOf } from '../records/position.ts'
import { poolsIn, whyNothing } from '../refunds/refundable.ts'
import { resolveExceptions } from '../settlement/exceptions.ts'
import { payFromBalance } from '../settlement/off-chain.ts'
import { needsMarketPrice } from '../settlement/pricing.ts'
import { settle, settleTransfers } from '../settlement/settle.ts'

type Exception = Row<'exceptions'>
type Transfer = Row<'transfers'>

/** Whether accepting is worth offering. The money itself is checked when it is tried. */
export function canAccept(record: InvoiceRecord, { kind }: Exception): boolean {
  return canBeAccepted(kind) && (wasAbandoned(record.invoice) || !isPaidInFull(record))
}

/** The invoice that would replace one that has ended. It may use the network, so it comes first. */
export async function draftReplacement(context: Context, invoice: Row<'invoices'>): Promise<Draft> {
  const { merchantId, toleranceBps, locale, offers, acceptsCard } = invoice
  const draft = await draftAtPrice(context, merchantId, {
    ...invoice,
    expiresInSeconds: invoice.windowMs / 1000,
    methods: [
      ...(offers.length > 0 ? ['crypto' as const] : []),
      ...(acceptsCard ? ['card' as const] : []),
    ],
  })
  // It has a way to be paid: the money that has come.
  return { ...draft, terms: { ...draft.terms, toleranceBps, locale }, unpayable: undefined }
}

/**
 * Counts late or unoffered money, at its worth on arrival. It pays the invoice if that is open, and
 * otherwise the one that replaces it, which is made if need be. Gives the invoice that it pays.
 */
export async function accept(
  work: Work,
  record: InvoiceRecord,
  exceptions: readonly Exception[],
  { draft, ...cause }: Cause & { draft: Draft },
): Promise<InvoiceRecord> {
  const transfers = acceptableMoney(record, exceptions)
  let payee = record
  while (payee.invoice.replacedBy) payee = await lockRecord(work.tx, payee.invoice.replacedBy)
  if (payee.invoice.status === 'cancelled' && cause.actor.role === 'system')
    throw new Refusal('conflict', 'Only an admin accepts money for a sale that was cancelled.')
  const isReplaced = wasAbandoned(payee.invoice)
  if (isReplaced) payee = await replace(work, payee, draft, cause)
  else if (isPaidInFull(payee)) {
    const { id, status } = payee.invoice
    const which = payee === record ? 'The invoice' : `Its replacement, ${id},`
    throw new Refusal('conflict', `${which} is ${status}. Refund, credit or keep this money.`)
  }

  for (const transfer of transfers) {
    transfer.acceptedBy = payee.invoice.id
    await updateRow(work.tx, 'transfers', transfer.id, { acceptedBy: transfer.acceptedBy })
    if (payee === record) continue
    if (methodOf(transfer) === 'card') await moveCharge(work, transfer, record, payee)
    else payee.inherited.push(transfer)
  }
  // The order decides which transfer is the excess, so it must be that in which they are loaded.
  payee.inherited.sort((a, b) => (a.id < b.id ? -1 : 1))
  await resolveExceptions(work, record, exceptions, { resolution: 'accepted', ...cause })
  if (payee !== record) await settle(work, record)
  if (isReplaced) await holdBalanceAgain(work, record, payee)
  await settleTransfers(work, payee)
  return payee
}

/** The job that accepts confirmed late money within the merchant's time, if it covers the invoice. */
export async function acceptAutomatically(
  context: Context,
  { invoiceId }: JobPayloads['invoice.accept-late'],
): Promise<undefined> {
  const [seen] = await context.db.snapshot((s) => findRecords(s, [invoiceId]))
  if (!seen) return undefined
  const { acceptLatePaymentsForSeconds: seconds } = await loadMerchant(
    context.db,
    seen.invoice.merchantId,
  )
  if (!seconds || inTime(seen, seconds).length === 0) return undefined
  const draft = await draftReplacement(context, seen.invoice)
  await inTransaction(context, async (work) => {
    const record = await lockRecord(work.tx, invoiceId)
    const exceptions = inTime(record, seconds)
    if (exceptions.length === 0) return
    const reason = 'It came within the time for late payments'
    const { invoice } = await accept(work, record, exceptions, { draft, actor: SYSTEM, reason })
    if (invoice.status !== 'paid' && invoice.status !== 'confirming')
      throw new Refusal('conflict', 'The money does not cover the invoice.')
  }).catch((error) => {
    // Nothing has been written, and the exceptions wait for an admin or for more money.
    if (!(error instanceof Refusal)) throw error
  })
  return undefined
}

/** Money that an admin has begun to refund is theirs to finish with. */
function inTime(
  { invoice, exceptions, transfers, refunds }: InvoiceRecord,
  seconds: number,
): Exception[] {
  const ready = transfers.filter(
    (t) => t.state === 'confirmed' && t.blockTimeMs <= invoice.expiresAt + seconds * 1000,
  )
  const readyIds = new Set<string | null>(ready.map(({ id }) => id))
  const inRefunds = new Set(refunds.map(({ exceptionId }) => exceptionId))
  return exceptions.filter(
    ({ id, kind, resolvedAt, transferId }) =>
      kind === 'late_payment' && !resolvedAt && readyIds.has(transferId) && !inRefunds.has(id),
  )
}

function wasAbandoned({ status }: Row<'invoices'>): boolean {
  return status === 'expired' || status === 'cancelled'
}

/** A paid invoice can still use money if it was forced, or has lost some. */
function isPaidInFull(record: InvoiceRecord): boolean {
  const { status } = record.invoice
  return hasEnded(status) || (status === 'paid' && positionOf(record).isCovered)
}

/** Accepting moves money to another invoice, so all of it must be free, as for any payout. */
function acceptableMoney(record: InvoiceRecord, exceptions: readonly Exception[]): Transfer[] {
  const byId = new Map(record.transfers.map((transfer) => [transfer.id, transfer]))
  const cashflows = cashflowsOf(record)
  const money = position(cashflows, { payouts: promisedPayouts(cashflows) })
  return exceptions.map((exception) => {
    const transfer = canBeAccepted(exception.kind) && byId.get(exception.transferId ?? '')
    if (!transfer)
      throw new Refusal('conflict', 'Only a late payment or an unexpected asset can be accepted.')
    const free = total(poolsIn(cashflows, money, exception))
    if (free === 0n) throw new Refusal('conflict', whyNothing(record, exception))
    if (free < transfer.amountBaseUnits)
      throw new Refusal('conflict', 'Part of this money has gone back, so it cannot be accepted.')
    refuseIfUnpriced(record, transfer)
    return transfer
  })
}

export function refuseIfUnpriced({ invoice }: InvoiceRecord, transfer: Transfer): void {
  if (!needsMarketPrice(transfer)) return
  const pair = `${transfer.asset}/${invoice.currency}`
  throw new Refusal('conflict', `There is no ${pair} rate to value this money by. Try again later.`)
}

async function replace(
  work: Work,
  ended: InvoiceRecord,
  draft: Draft,
  { actor }: Cause,
): Promise<InvoiceRecord> {
  // The ended invoice gave its place in the stock up, and another buyer may have taken it.
  const { paymentLinkId } = ended.invoice
  if (actor.role === 'system' && paymentLinkId && !(await hasStockLeft(work.tx, paymentLinkId)))
    throw new Refusal('conflict', 'Only an admin accepts money for a link that is sold out.')
  const terms = { ...draft.terms, replaces: ended.invoice.id }
  const { id } = await createInvoice(work, actor, { ...draft, terms })
  ended.invoice = await amend(work, 'invoices', ended.invoice, { replacedBy: id })
  return lockRecord(work.tx, id)
}

/** A charge is tied to no address, so it goes over whole, and is refunded and disputed there. */
async function moveCharge(
  work: Work,
  charge: Transfer,
  from: InvoiceRecord,
  to: InvoiceRecord,
): Promise<void> {
  if (!from.cardPayment || to.cardPayment)
    throw new Refusal('conflict', `Invoice ${to.invoice.id} has a card payment of its own.`)
  const place = { invoiceId: to.invoice.id, position: to.transfers.length }
  await post(work, { kind: 'card_receipt', source: charge, owner: from.invoice, isReversal: true })
  await post(work, { kind: 'card_receipt', source: charge, owner: to.invoice })
  await updateRow(work.tx, 'transfers', charge.id, place)
  to.transfers.push({ ...charge, ...place })
  from.transfers = from.transfers.filter((transfer) => transfer !== charge)
  to.cardPayment = await amend(work, 'cardPayments', from.cardPayment, { invoiceId: to.invoice.id })
  from.cardPayment = null
}

/** The customer sent only what their balance left to pay, and it was freed when the invoice ended. */
async function holdBalanceAgain(
  work: Work,
  ended: InvoiceRecord,
  replacement: InvoiceRecord,
): Promise<void> {
  const { customerId, currency } = replacement.invoice
  const held = ended.transfers.find(({ chain }) => chain === 'balance')
  const { total: price, paid, isCovered } = positionOf(replacement)
  if (!held || !customerId || isCovered) return
  const due = price.minus(paid).ceilUnits(currencyPlaces(currency))
  await payFromBalance(work, replacement, customerId, smaller(due, held.amountBaseUnits))
}
