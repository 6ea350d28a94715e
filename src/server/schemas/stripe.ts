import { z } from '@hono/zod-openapi'
import { CARD_STATUSES } from '../../core/card/machine.ts'
import { PAYMENT_STATUSES, WORK_STATUSES } from '../../core/order.ts'
import { currency, decimal, email, filledText, id, metadata, text, time, webUrl } from './common.ts'

const key = (pattern: string, example: string): z.ZodString =>
  z
    .string()
    .trim()
    .regex(new RegExp(`^${pattern}[\\w+/=-]{1,250}$`), `must start with ${example}`)

export const stripeKeys = z.strictObject({
  secretKey: key('[sr]k_(test|live)_', 'sk_ or rk_, then test_ or live_'),
  publishableKey: key('pk_(test|live)_', 'pk_test_ or pk_live_'),
  webhookSecret: key('whsec_', 'whsec_'),
})

export const stripeAccount = z
  .object({
    accountId: z.string(),
    livemode: z.boolean(),
    publishableKey: z.string(),
    webhookUrl: z.string().describe("The endpoint to add in Stripe's dashboard."),
    webhookEvents: z.array(z.string()).describe('The events to subscribe it to.'),
    updatedAt: time,
  })
  .openapi('StripeAccount')

export const newCardPayment = z
  .strictObject({
    scheduledAt: z.iso
      .datetime({ offset: true, error: 'must be an ISO 8601 time' })
      .transform(Date.parse)
      .optional(),
    paymentMethod: z
      .string()
      .regex(/^(pm|card)_\w{1,200}$/, 'must be a Stripe id such as pm_…')
      .optional()
      .describe("One saved with the invoice's customer."),
  })
  .refine(
    ({ scheduledAt, paymentMethod }) =>
      (scheduledAt === undefined) === (paymentMethod === undefined),
    {
      path: ['scheduledAt'],
      error: 'and paymentMethod must be given together',
    },
  )

export const cardPayment = z.object({
  id: z.string(),
  invoiceId: z.string(),
  status: z.enum(CARD_STATUSES),
  version: z.int(),
  amount: z.string(),
  currency: z.string(),
  paymentIntentId: z.string().nullable(),
  error: z.string().nullable(),
  scheduledAt: time.nullable(),
  createdAt: time,
})

export const newOrder = z.strictObject({
  amount: decimal.describe('Zero makes a free order.'),
  currency,
  reference: filledText(200).nullish(),
  description: text(1_000).nullish().describe("Shown on Stripe's page."),
  metadata: metadata.nullish(),
  customerId: id.nullish(),
  customerEmail: email.nullish(),
  successUrl: webUrl.nullish(),
  cancelUrl: webUrl.nullish(),
})

export const order = z
  .object({
    id: z.string(),
    status: z.enum(WORK_STATUSES),
    paymentStatus: z.enum(PAYMENT_STATUSES),
    version: z.int(),
    amount: z.string(),
    currency: z.string(),
    reference: z.string().nullable(),
    description: z.string().nullable(),
    metadata: z.record(z.string(), z.unknown()),
    customerId: z.string().nullable(),
    customerEmail: z.string().nullable(),
    successUrl: z.string().nullable(),
    cancelUrl: z.string().nullable(),
    paymentUrl: z.string().nullable().describe("Stripe's page, while it can be paid."),
    paymentIntentId: z.string().nullable(),
    paymentStartedAt: time.nullable(),
    holdEndsAt: time
      .nullable()
      .describe('Complete the order before this, or nothing can be charged.'),
    error: z.string().nullable(),
    createdAt: time,
  })
  .openapi('Order')
