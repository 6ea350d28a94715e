import type { Address } from '../../../core/chain.ts'
import { invalidField, notFound, Refusal } from '../../../core/errors.ts'
import { type ExceptionKind, hasMoneyToReturn } from '../../../core/invoice/exceptions.ts'
import type { Position } from '../../../core/invoice/position.ts'
import { NO_RATES, type Rates } from '../../../core/rates.ts'
import { isUnsent } from '../../../core/refund.ts'
import { transfersOf } from '../../../db/queries/invoices.ts'
import { pageOfExceptions } from '../../../db/queries/money-out.ts'
import type { Page, PageRequest } from '../../../db/queries/paging.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { namedCustomer } from '../../accounts/customers.ts'
import type { Context, Environment, Work } from '../../kernel/context.ts'
import { applyAction } from '../invoices/actions.ts'
import type { Draft } from '../invoices/create.ts'
import { findRecords, type InvoiceRecord, lockRecord, moneyOf } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import { type ExceptionView, presentException } from '../records/present-invoice.ts'
import { type ClaimableRefund, presentClaimable } from '../records/refund.ts'
import type { Decision } from '../refunds/actions.ts'
import { issueRefund } from '../refunds/open.ts'
import { chooseRefund, type RefundRequest } from '../refunds/refundable.ts'
import { resolveExceptions } from '../settlement/exceptions.ts'
import { needsMarketPrice, priceUnpriced } from '../settlement/pricing.ts'
import { applyRefundTransition } from '../settlement/refund-transition.ts'
import { settle } from '../settlement/settle.ts'
import { accept, draftReplacement, refuseIfUnpriced } from './accept.ts'

type Exception = Row<'exceptions'>

export type QueueEntry = ExceptionView & {
  invoiceId: string
  merchantId: string
  chain: string | null
  asset: string | null
  resolvedBy: string | null
  reason: string | null
  replacedBy: string | null
  refunds: ClaimableRefund[]
}

export function listExceptions(
  context: Context,
  { kind, status, ...page }: { kind?: ExceptionKind; status: 'open' | 'all' } & PageRequest,
): Promise<Page<QueueEntry>> {
  return context.db.snapshot(async (session) => {
    const filter = { kind, onlyOpen: status === 'open' }
    const { data, nextCursor } = await pageOfExceptions(session, filter, page)
    const invoiceIds = data.map(({ invoiceId }) => invoiceId)
    const records = await findRecords(session, invoiceIds)
    const byId = new Map(
      records.map((record) => [record.invoice.id, { record, money: positionOf(record) }]),
    )
    const entries = data.flatMap((exception) => {
      const found = byId.get(exception.invoiceId)
      return found ? entryOf(context, found.record, exception, found.money) : []
    })
    return { data: entries, nextCursor }
  })
}

export type Resolution = Decision &
  RefundRequest & {
    action: 'refund' | 'credit' | 'keep' | 'accept'
    destination?: Address
    customerId?: string
  }

/** What a resolution needs from the network, and so must have before its transaction. */
export type Preparation = { rates: Rates; draft?: Draft }

export async function prepareResolution(
  context: Context,
  { invoiceId }: Exception,
  action: Resolution['action'],
): Promise<Preparation> {
  const isUnpriced = (await transfersOf(context.db, [invoiceId])).some(needsMarketPrice)
  const rates = isUnpriced && action !== 'keep' ? await context.rates.current() : NO_RATES
  const invoice = action === 'accept' && (await findRow(context.db, 'invoices', invoiceId))
  return { rates, draft: invoice ? await draftReplacement(context, invoice) : undefined }
}

/** Refunding resolves an exception when the last of its money is back, and the rest do so at once. */
export async function resolve(
  work: Work,
  id: string,
  resolution: Resolution,
  { rates, draft }: Preparation,
): Promise<QueueEntry> {
  const { action, actor, reason } = resolution
  const found = await findRow(work.tx, 'exceptions', id)
  const record = found && (await lockRecord(work.tx, found.invoiceId))
  const exception = record?.exceptions.find((exception) => exception.id === id)
  if (!record || !exception) throw notFound('exception')
  if (action !== 'keep') await priceUnpriced(work, record, rates)
  if (exception.resolvedAt) throw new Refusal('conflict', whyResolved(record))

  if (exception.kind === 'underpaid' && action !== 'accept')
    return entryOf(work, record, await endUnderpaid(work, record, exception, resolution))
  // The refunds that are open for this money give way to whatever else is done with it.
  if (action !== 'refund') await withdrawRefunds(work, record, exception, { actor, reason })
  if (draft) await accept(work, record, [exception], { draft, actor, reason })
  else if (action === 'keep') {
    await resolveExceptions(work, record, [exception], { resolution: 'kept', actor, reason })
    await settle(work, record)
  } else await giveBack(work, record, exception, resolution)
  return entryOf(work, record, exception)
}

function whyResolved({ cardPayment }: InvoiceRecord): string {
  const hint = cardPayment?.disputedMinorUnits
    ? ' The card payment is disputed, and does not count.'
    : ''
  return `This exception is resolved already.${hint}`
}

async function giveBack(
  work: Work,
  record: InvoiceRecord,
  exception: Exception,
  resolution: Resolution,
): Promise<void> {
  const { action, actor, reason, destination } = resolution
  if (!hasMoneyToReturn(exception.kind))
    throw new Refusal('conflict', 'This money is gone, so there is none to refund.')
  const creditTo = action === 'credit' ? await beneficiary(work, record, resolution) : undefined
  const transfer = moneyOf(record).find(({ id }) => id === exception.transferId)
  if (creditTo && transfer) refuseIfUnpriced(record, transfer)
  const offer = chooseRefund(record, exception, resolution)
  await issueRefund(work, record, offer, { actor, reason, destination, creditTo })
}

async function beneficiary(
  { tx }: Work,
  { invoice }: InvoiceRecord,
  { customerId }: Resolution,
): Promise<string> {
  const id = customerId ?? invoice.customerId
  if (!id) throw invalidField('customerId', 'is required, because the invoice has no customer')
  return (await namedCustomer(tx, { id, merchantId: invoice.merchantId })).id
}

/** To keep a part payment is to accept it as full. To refund it is to cancel the invoice. */
async function endUnderpaid(
  work: Work,
  record: InvoiceRecord,
  exception: Exception,
  resolution: Resolution,
): Promise<Exception> {
  const { action, actor, reason, destination, amount, chain, asset } = resolution
  if (action === 'credit')
    throw new Refusal(
      'conflict',
      'Cancel the invoice first, and credit the refund that is then due.',
    )
  if (amount ?? chain ?? asset)
    throw new Refusal(
      'conflict',
      'A part payment is refunded whole: leave out amount, chain and asset.',
    )
  if (action === 'keep') {
    await resolveExceptions(work, record, [exception], { resolution: 'kept', actor, reason })
    await applyAction(work, record, { on: 'force_complete', actor, reason })
    return exception
  }
  await applyAction(work, record, { on: 'cancel', actor, reason, destination })
  return record.exceptions.findLast(({ kind }) => kind === 'refund_due') ?? exception
}

async function withdrawRefunds(
  work: Work,
  record: InvoiceRecord,
  exception: Exception,
  decision: Decision,
): Promise<void> {
  // A refund of the price that has bounced is for the same money as the exception that it caused.
  const isOwn = ({ exceptionId, priceReturned }: Row<'refunds'>): boolean =>
    exceptionId === exception.id ||
    (exception.kind === 'refund_due' && !!priceReturned?.isPositive())
  for (const refund of record.refunds.filter(isOwn)) {
    if (refund.status === 'sending')
      throw new Refusal('conflict', `Refund ${refund.id} is being sent from this money.`)
    if (isUnsent(refund.status))
      await applyRefundTransition(work, record, refund, { on: 'cancel', ...decision })
  }
}

function entryOf(
  environment: Environment,
  record: InvoiceRecord,
  exception: Exception,
  money: Position = positionOf(record),
): QueueEntry {
  const { invoice, inherited, transfers, refunds } = record
  const transfer = [...inherited, ...transfers].find(({ id }) => id === exception.transferId)
  return {
    ...presentException(exception, money),
    invoiceId: invoice.id,
    merchantId: invoice.merchantId,
    chain: transfer?.chain ?? null,
    asset: transfer?.asset ?? null,
    resolvedBy: exception.resolvedBy,
    reason: exception.reason,
    replacedBy: invoice.replacedBy,
    refunds: refunds
      .filter(({ exceptionId }) => exceptionId === exception.id)
      .map((refund) => presentClaimable(environment, refund, invoice.currency)),
  }
}
