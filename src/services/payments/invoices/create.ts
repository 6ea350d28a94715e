import type { Actor } from '../../../core/actor.ts'
import type { PostalAddress } from '../../../core/buyer.ts'
import { isCurrency } from '../../../core/currencies.ts'
import { invalidField, LastingRefusal, Refusal } from '../../../core/errors.ts'
import { newId } from '../../../core/ids.ts'
import { lastingQuote, newQuote } from '../../../core/invoice/quotes.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { namedCustomer } from '../../accounts/customers.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import type { Context, Work } from '../../kernel/context.ts'
import type { Deposit } from '../../kernel/rails.ts'
import { beginLifecycle } from '../../kernel/transition.ts'
import { cardAmount } from '../records/card-payment.ts'
import { bareRecord, lockRecord } from '../records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../records/present-invoice.ts'
import { payFromBalance } from '../settlement/off-chain.ts'
import { invoiceLifecycle, scheduleTimeout, settle } from '../settlement/settle.ts'
import { type Price, readPrice } from './price.ts'
import { type WaysToPay, waysToPay } from './ways-to-pay.ts'

const DEFAULT_WINDOW_SECONDS = 30 * 60

export type InvoiceInput = {
  amount: string
  currency: string
  reference?: string | null
  description?: string | null
  metadata?: Record<string, unknown> | null
  customerEmail?: string | null
  customerName?: string | null
  customerAddress?: PostalAddress | null
  paymentLinkId?: string | null
  successUrl?: string | null
  cancelUrl?: string | null
  expiresInSeconds?: number | null
  customerId?: string | null
  useBalance?: boolean | null
  purpose?: Row<'invoices'>['purpose'] | null
  methods?: ('crypto' | 'card')[] | null
}

/** An invoice that is priced, but has no id yet and whose clock has not started. */
export type Draft = Pick<WaysToPay, 'prices' | 'unpayable' | 'isCardOnly'> & {
  terms: Omit<
    Row<'invoices'>,
    'id' | keyof Deposit | 'status' | 'version' | 'quotes' | 'createdAt' | 'expiresAt'
  >
  useBalance: boolean
}

/** The part of creating an invoice that may use the network, and so precedes the transaction. */
export async function draftInvoice(
  context: Context,
  merchantId: string,
  input: InvoiceInput,
): Promise<Draft> {
  const price = readPrice(context, input.amount, input.currency)
  if (price.amountMinorUnits === 0n && input.purpose === 'top_up')
    throw invalidField('amount', 'must be more than zero for a top-up')
  if (!isCurrency(price.currency) && input.methods?.includes('crypto') === false)
    throw invalidField('methods', `must have "crypto": a card cannot pay in ${price.currency}`)
  return draftAtPrice(context, merchantId, { ...input, ...price })
}

/** The same for a price that has been checked before, whose asset may have been removed since. */
export async function draftAtPrice(
  context: Context,
  merchantId: string,
  input: Omit<InvoiceInput, 'amount'> & Price,
): Promise<Draft> {
  const { currency, amountMinorUnits, methods } = input
  const customer = await customerFor(context, merchantId, input)
  const { treasury, toleranceBps } = await loadMerchant(context.db, merchantId)
  const sale = { merchantId, treasury, methods, currency, amountMinorUnits }
  const { offers, acceptsCard, dustLimit, ...ways } = await waysToPay(context, sale)

  const terms: Draft['terms'] = {
    merchantId,
    currency,
    amountMinorUnits,
    toleranceBps,
    dustLimit,
    forced: false,
    acceptsCard,
    purpose: input.purpose ?? 'sale',
    customerId: customer?.id ?? null,
    reference: input.reference ?? null,
    description: input.description ?? null,
    metadata: input.metadata ?? {},
    customerEmail: input.customerEmail ?? customer?.email ?? null,
    customerName: input.customerName ?? null,
    customerAddress: input.customerAddress ?? null,
    paymentLinkId: input.paymentLinkId ?? null,
    successUrl: input.successUrl ?? null,
    cancelUrl: input.cancelUrl ?? null,
    locale: null,
    treasury,
    offers,
    windowMs: (input.expiresInSeconds ?? DEFAULT_WINDOW_SECONDS) * 1000,
    earnest: null,
    waitingForChain: null,
    clearedChains: [],
    paidAt: null,
    priceRefunded: null,
    replaces: null,
    replacedBy: null,
  }
  return { terms, ...ways, useBalance: input.useBalance ?? false }
}

async function customerFor(
  { db }: Context,
  merchantId: string,
  { customerId: id, useBalance, purpose }: Omit<InvoiceInput, 'amount'>,
): Promise<Row<'customers'> | undefined> {
  if (useBalance && purpose === 'top_up')
    throw invalidField('useBalance', 'cannot pay for a top-up')
  if (id) return namedCustomer(db, { id, merchantId })
  if (useBalance || purpose === 'top_up')
    throw invalidField('customerId', 'is required to use or top up a balance')
  return undefined
}

export async function createInvoice(
  work: Work,
  actor: Actor,
  { terms, prices, useBalance, unpayable, isCardOnly }: Draft,
): Promise<InvoiceView> {
  const expiresAt = work.now + terms.windowMs
  const quotes = [
    isCurrency(terms.currency) ? newQuote(prices, work.now, terms.windowMs) : lastingQuote(prices),
  ]
  const isFree = terms.amountMinorUnits === 0n
  const id = newId('inv')
  const deposit = work.rails.depositFor(id, terms.treasury)
  const fields = { id, ...deposit, createdAt: work.now, expiresAt, quotes, ...terms }

  let view = await beginLifecycle(work, invoiceLifecycle, fields, {
    actor,
    reason: 'Created',
    async follow(invoice) {
      if (!isFree) await scheduleTimeout(work, invoice.id, expiresAt)
      return presentInvoice(work, bareRecord(invoice), work.now)
    },
  })
  if (isFree) {
    const record = await lockRecord(work.tx, id)
    await settle(work, record)
    view = presentInvoice(work, record, work.now)
  } else if (useBalance && terms.customerId) {
    const record = await lockRecord(work.tx, fields.id)
    await payFromBalance(work, record, terms.customerId)
    view = presentInvoice(work, record, work.now)
    const rest =
      view.status === 'paid' || terms.offers.length > 0 ? undefined : cardAmount(record, work.now)
    if (typeof rest === 'string')
      throw noWayToPay(unpayable ?? `after the balance, ${rest}`, isCardOnly)
  } else if (unpayable) throw noWayToPay(unpayable, isCardOnly)
  return view
}

function noWayToPay(cause: string, isLasting: boolean): Refusal {
  return new (isLasting ? LastingRefusal : Refusal)(
    'no_payment_method',
    `There is no way to pay: ${cause}.`,
  )
}
