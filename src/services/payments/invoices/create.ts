import type { Actor } from '../../../core/actor.ts'
import type { PostalAddress } from '../../../core/buyer.ts'
import { cardObstacle } from '../../../core/card/amounts.ts'
import { assetKey } from '../../../core/chain.ts'
import { currencyPlaces, parseMoney } from '../../../core/currencies.ts'
import { invalidField, LastingRefusal, Refusal } from '../../../core/errors.ts'
import { newId } from '../../../core/ids.ts'
import { newQuote, type Offer, type Quote } from '../../../core/invoice/quotes.ts'
import { askingPrice, NO_RATES, type Rates, rateBetween } from '../../../core/rates.ts'
import { Ratio } from '../../../core/ratio.ts'
import { storeAssets } from '../../../db/queries/stored-assets.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { namedCustomer } from '../../accounts/customers.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import type { Context, Work } from '../../kernel/context.ts'
import type { Availability, Deposit } from '../../kernel/rails.ts'
import { beginLifecycle } from '../../kernel/transition.ts'
import { cardAmount } from '../records/card-payment.ts'
import { bareRecord, lockRecord } from '../records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../records/present-invoice.ts'
import { payFromBalance } from '../settlement/off-chain.ts'
import { invoiceLifecycle, scheduleTimeout } from '../settlement/settle.ts'

const DEFAULT_WINDOW_SECONDS = 30 * 60
const DUST_USD = Ratio.parse('0.01')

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
export type Draft = {
  terms: Omit<
    Row<'invoices'>,
    'id' | keyof Deposit | 'status' | 'version' | 'quotes' | 'createdAt' | 'expiresAt'
  >
  prices: Quote['prices']
  useBalance: boolean
  /** Why nothing but a balance could pay it, if that is so. */
  unpayable?: string
  /** No chain or rate that comes back would give it another way to pay. */
  isCardOnly: boolean
}

/** The part of creating an invoice that may use the network, and so precedes the transaction. */
export async function draftInvoice(
  context: Context,
  merchantId: string,
  input: InvoiceInput,
): Promise<Draft> {
  const { currency, methods } = input
  const amountMinorUnits = parseMoney(input.amount, currency)
  if (amountMinorUnits === 0n) throw invalidField('amount', 'must be more than zero')
  const customer = await customerFor(context, merchantId, input)
  const { treasury, toleranceBps } = await loadMerchant(context.db, merchantId)
  const wantsCrypto = methods?.includes('crypto') ?? true
  const [verdicts, rates] = wantsCrypto
    ? await Promise.all([context.rails.availableAssets(treasury), context.rates.current()])
    : [[], NO_RATES]
  const wantsCard = methods?.includes('card') ?? true
  const takesCards =
    wantsCard && (await context.rails.publishableKey(context.db, merchantId)) !== undefined
  const noCard = takesCards ? cardObstacle(amountMinorUnits, currency) : 'cards are not set up'
  const { chosen, obstacles } = chooseAssets(verdicts, rates, currency, !noCard)
  await storeAssets(context.db, chosen)
  const { offers, prices } = offersOf(chosen)
  // A merchant who has never set cards up need not be told so.
  const causes = [
    ...(wantsCrypto ? obstacles : []),
    ...(wantsCard && (takesCards || methods) ? [noCard] : []),
  ]

  const terms: Draft['terms'] = {
    merchantId,
    currency,
    amountMinorUnits,
    toleranceBps,
    dustLimit: dustLimit(rates, currency),
    forced: false,
    acceptsCard: !noCard,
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
    waitingForChain: null,
    clearedChains: [],
    paidAt: null,
    priceRefunded: null,
    replaces: null,
    replacedBy: null,
  }
  const unpayable = noCard && offers.length === 0 ? causes.join('; ') : undefined
  const isCardOnly = !wantsCrypto || (takesCards && verdicts.length === 0)
  return { terms, prices, useBalance: input.useBalance ?? false, unpayable, isCardOnly }
}

async function customerFor(
  { db }: Context,
  merchantId: string,
  { customerId: id, useBalance, purpose }: InvoiceInput,
): Promise<Row<'customers'> | undefined> {
  if (useBalance && purpose === 'top_up')
    throw invalidField('useBalance', 'cannot pay for a top-up')
  if (id) return namedCustomer(db, { id, merchantId })
  if (useBalance || purpose === 'top_up')
    throw invalidField('customerId', 'is required to use or top up a balance')
  return undefined
}

type Priced = Availability & { price: Ratio }

/** A chain that is down is offered only if there is no other way to pay. */
function chooseAssets(
  verdicts: readonly Availability[],
  rates: Rates,
  currency: string,
  acceptsCard: boolean,
): { chosen: Priced[]; obstacles: string[] } {
  const payable: Priced[] = []
  const obstacles = new Set<string>()
  for (const verdict of verdicts) {
    const price = verdict.obstacle ?? askingPrice(rates, verdict.asset, currency)
    if (typeof price === 'string') obstacles.add(`on ${verdict.chain.id}, ${price}`)
    else payable.push({ ...verdict, price })
  }
  const up = payable.filter(({ isDown }) => !isDown)
  return {
    chosen: acceptsCard || up.length > 0 ? up : payable,
    obstacles: verdicts.length > 0 ? [...obstacles] : ['no chain is configured'],
  }
}

function offersOf(chosen: readonly Priced[]): { offers: Offer[]; prices: Quote['prices'] } {
  const offers: Offer[] = []
  const prices: Quote['prices'] = {}
  for (const { chain, asset, price } of chosen) {
    const { symbol, address: tokenAddress, decimals } = asset
    offers.push({ chain: chain.id, chainId: chain.chainId, asset: symbol, tokenAddress, decimals })
    prices[assetKey(chain.id, tokenAddress)] = price.toString()
  }
  return { offers, prices }
}

/** With no rate to the dollar, the currency's smallest unit stands in for a cent. */
function dustLimit(rates: Rates, currency: string): Ratio {
  const dollar = rateBetween(rates, 'USD', currency)
  return dollar?.times(DUST_USD) ?? Ratio.fromUnits(1n, currencyPlaces(currency))
}

export async function createInvoice(
  work: Work,
  actor: Actor,
  { terms, prices, useBalance, unpayable, isCardOnly }: Draft,
): Promise<InvoiceView> {
  const expiresAt = work.now + terms.windowMs
  const quotes = [newQuote(prices, work.now, terms.windowMs)]
  const id = newId('inv')
  const deposit = work.rails.depositFor(id, terms.treasury)
  const fields = { id, ...deposit, createdAt: work.now, expiresAt, quotes, ...terms }

  let view = await beginLifecycle(work, invoiceLifecycle, fields, {
    actor,
    reason: 'Created',
    async follow(invoice) {
      await scheduleTimeout(work, invoice.id, expiresAt)
      return presentInvoice(work, bareRecord(invoice), work.now)
    },
  })
  if (useBalance && terms.customerId) {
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
