import { z } from '@hono/zod-openapi'
import { BUYER_DETAILS } from '../../core/buyer.ts'
import {
  decimal,
  filledText,
  metadata,
  optionalReason,
  priceCurrency,
  time,
  webUrl,
  wholeNumber,
} from './common.ts'

const MAX_STOCK = 1_000_000

const description = filledText(1_000).describe('What is sold. The buyer sees it.')

const STOCK = 'The stock: how many can be sold in all. Null for no limit.'

export const newPaymentLink = z
  .strictObject({
    description,
    currency: priceCurrency,
    amount: decimal.nullish().describe('The price. Without it, the buyer names one.'),
    minAmount: decimal.nullish().describe('The lowest price that the buyer may name.'),
    collect: z
      .array(z.enum(BUYER_DETAILS))
      .max(BUYER_DETAILS.length)
      .nullish()
      .describe('What the buyer must give.'),
    maxPayments: wholeNumber(1, MAX_STOCK).nullish().describe(STOCK),
    successUrl: webUrl.nullish().describe('The way back to the shop, offered after payment.'),
    metadata: metadata.nullish(),
  })
  .openapi('NewPaymentLink')

export const paymentLinkChanges = z.strictObject({
  active: z.boolean().optional().describe('False switches the link off.'),
  description: description.optional(),
  maxPayments: wholeNumber(0, MAX_STOCK).nullish().describe(STOCK),
  reason: optionalReason,
})

export const paymentLink = z
  .object({
    id: z.string(),
    merchantId: z.string(),
    url: z.string(),
    active: z.boolean(),
    description: z.string(),
    currency: z.string(),
    amount: z.string().nullable().describe('Null if the buyer names the price.'),
    minAmount: z.string().nullable(),
    collect: z.array(z.enum(BUYER_DETAILS)),
    maxPayments: z.int().nullable().describe(STOCK),
    sold: z.int().describe('Its invoices that have been paid, including those refunded since.'),
    held: z.int().describe('Its invoices that are still open.'),
    left: z.int().nullable().describe('The stock that is neither sold nor held.'),
    successUrl: z.string().nullable(),
    metadata: z.record(z.string(), z.unknown()),
    createdAt: time,
  })
  .openapi('PaymentLink')
