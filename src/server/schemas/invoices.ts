import { z } from '@hono/zod-openapi'
import { EXCEPTION_KINDS, RESOLUTIONS } from '../../core/invoice/exceptions.ts'
import { INVOICE_STATUSES } from '../../core/invoice/machine.ts'
import {
  decimal,
  email,
  filledText,
  id,
  metadata,
  paging,
  priceCurrency,
  text,
  time,
  timeFilter,
  webUrl,
  wholeNumber,
} from './common.ts'
import { refund } from './refunds.ts'
import { cardPayment } from './stripe.ts'

const MAX_WINDOW_SECONDS = 30 * 24 * 60 * 60

export const newInvoice = z
  .strictObject({
    amount: decimal.describe('An invoice for zero is paid at once.'),
    currency: priceCurrency,
    reference: filledText(200).nullish().describe('Your own id for the sale. Need not be unique.'),
    description: text(1_000).nullish().describe('Shown to the customer.'),
    metadata: metadata.nullish(),
    customerEmail: email.nullish(),
    customerId: id.nullish(),
    useBalance: z
      .boolean()
      .nullish()
      .describe("Pays as much as it can from the customer's balance."),
    purpose: z
      .enum(['sale', 'top_up'])
      .nullish()
      .describe("A `top_up` funds the customer's balance."),
    successUrl: webUrl.nullish().describe('The way back to the shop, offered after payment.'),
    cancelUrl: webUrl.nullish().describe('The way back to the shop, offered while it is not paid.'),
    expiresInSeconds: wholeNumber(1, MAX_WINDOW_SECONDS)
      .nullish()
      .describe(
        'The time to view the invoice, and then the time to pay it. 30 minutes by default.',
      ),
    methods: z
      .array(z.enum(['crypto', 'card']))
      .min(1, 'must not be empty')
      .max(2)
      .nullish(),
  })
  .openapi('NewInvoice')

export const invoiceFilter = paging.extend({
  status: z.enum(INVOICE_STATUSES).optional(),
  reference: text(200).optional(),
  paymentLinkId: id.optional().describe('Made from this payment link.'),
  createdFrom: timeFilter.optional().describe('Created at or after this time.'),
  createdBefore: timeFilter.optional(),
  merchantId: id.optional().describe('For admins. A merchant always gets their own.'),
})

const baseUnits = z.string().describe("An integer, in the asset's smallest unit.")

const paymentOption = z.object({
  chain: z.string(),
  chainId: z.int(),
  asset: z.string(),
  tokenAddress: z.string().nullable().describe("Null for the chain's native coin."),
  address: z.string(),
  amount: z.string().describe('What is still due, in the asset.'),
  amountBaseUnits: baseUnits,
  uri: z.string().describe('An EIP-681 payment link.'),
})

const transfer = z.object({
  id: z.string(),
  chain: z.string(),
  asset: z.string(),
  txHash: z.string().nullable().describe('Null for native coin known only from the balance.'),
  explorerUrl: z.string().nullable(),
  from: z.string().nullable().describe('Often an exchange, and so no place to send a refund.'),
  amount: z.string(),
  amountBaseUnits: baseUnits,
  status: z.enum(['confirming', 'confirmed', 'reorged', 'ignored']),
  counted: z.boolean().describe('Whether it is part of `amountReceived`.'),
  confirmations: z.int(),
  blockNumber: z.int(),
  blockTime: time,
})

const postalAddress = z.object({
  line1: z.string(),
  line2: z.string().nullable(),
  city: z.string(),
  region: z.string().nullable(),
  postalCode: z.string().nullable(),
  country: z.string(),
})

export const exception = z.object({
  id: z.string(),
  kind: z.enum(EXCEPTION_KINDS),
  resolved: z.boolean(),
  resolution: z.enum(RESOLUTIONS).nullable().describe('`cleared`: its cause went away.'),
  transferId: z.string().nullable().describe('Null when it concerns the whole invoice.'),
  amountBaseUnits: baseUnits.nullable(),
  remainingBaseUnits: baseUnits
    .nullable()
    .describe('What is left of an excess, a late payment or an unexpected asset.'),
  createdAt: time,
})

export const invoice = z
  .object({
    id: z.string(),
    merchantId: z.string(),
    status: z.enum(INVOICE_STATUSES),
    version: z.int().describe('Rises with each change. Use it to put webhooks in order.'),
    amount: z.string(),
    currency: z
      .string()
      .describe('An ISO 4217 code, or the symbol of the asset that the price is in.'),
    amountReceived: z
      .string()
      .describe('Counted money, confirmed or not, before refunds and disputes. Rounded down.'),
    amountFromBalance: z.string().describe('It joins `amountReceived` once the total is covered.'),
    amountDue: z.string(),
    amountOverpaid: z.string(),
    amountRefunded: z
      .string()
      .describe('The part of `amountReceived` that completed refunds returned.'),
    forced: z.boolean().describe('An admin completed it although it was underpaid.'),
    reference: z.string().nullable(),
    description: z.string().nullable(),
    metadata: z.record(z.string(), z.unknown()),
    customerEmail: z.string().nullable(),
    customerName: z.string().nullable().describe('Set if its payment link asked for it.'),
    customerAddress: postalAddress.nullable().describe('Set if its payment link asked for it.'),
    paymentLinkId: z.string().nullable().describe('The payment link that it was made from.'),
    successUrl: z.string().nullable(),
    cancelUrl: z.string().nullable(),
    checkoutUrl: z.string(),
    purpose: z.enum(['sale', 'top_up']),
    methods: z.array(z.enum(['crypto', 'card'])),
    customerId: z.string().nullable(),
    depositAddress: z.string().nullable(),
    createdAt: time,
    expiresAt: time,
    paidAt: time.nullable(),
    paymentOptions: z.array(paymentOption).describe('Empty once no more money is wanted.'),
    transfers: z.array(transfer),
    cardPayment: cardPayment.nullable(),
    exceptions: z.array(exception),
    refunds: z.array(refund),
    replaces: z.string().nullable().describe('The ended invoice whose late payment pays this one.'),
    replacedBy: z
      .string()
      .nullable()
      .describe('The invoice that was made to accept a late payment.'),
    abridged: z
      .literal(true)
      .optional()
      .describe(
        'Only in an exception event that lists just the exceptions and transfers that it is about.',
      ),
  })
  .openapi('Invoice')
