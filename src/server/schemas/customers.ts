import { z } from '@hono/zod-openapi'
import { TRANSACTION_STATUSES } from '../../core/balance-transaction.ts'
import { email, filledText, time } from './common.ts'

export const customerFields = z.strictObject({
  email: email.nullish(),
  reference: filledText(200).nullish().describe('Your own id for them. It must be unique.'),
  stripeCustomerId: z
    .string()
    .regex(/^cus_\w{1,200}$/, 'must be a Stripe id such as cus_…')
    .nullish(),
})

export const customer = z
  .object({
    id: z.string(),
    email: z.string().nullable(),
    reference: z.string().nullable(),
    stripeCustomerId: z.string().nullable(),
    balances: z.array(z.object({ currency: z.string(), available: z.string(), held: z.string() })),
    createdAt: time,
  })
  .openapi('Customer')

export const transaction = z
  .object({
    id: z.string(),
    customerId: z.string(),
    invoiceId: z.string(),
    type: z.enum(['credit', 'debit']),
    purpose: z
      .enum(['funds', 'hold', 'sale', 'refund', 'withdrawal'])
      .describe('A `hold` is part of the `sale` that follows it.'),
    method: z.enum(['stripe', 'crypto', 'balance']),
    status: z.enum(TRANSACTION_STATUSES),
    version: z.int(),
    amount: z.string(),
    currency: z.string(),
    createdAt: time,
  })
  .openapi('Transaction')
