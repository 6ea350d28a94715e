import { z } from '@hono/zod-openapi'
import { REFUND_STATUSES } from '../../core/refund.ts'
import { chainId, txHash } from './chains.ts'
import { decimal, id, optionalReason, paging, reason, text, time } from './common.ts'

export const destination = text(100).describe('Mixed case must be the EIP-55 checksum.')

export const newRefund = z.strictObject({
  reason,
  amount: decimal.optional().describe("In the invoice's currency. By default all that is left."),
  destination: destination.optional().describe('Without one, the customer gives it at `claimUrl`.'),
  chain: chainId
    .optional()
    .describe(
      'With `asset`, picks one if the invoice was paid in several. `card` and `balance` pick those.',
    ),
  asset: text(42).optional().describe("A symbol, or a token's address."),
})

export const sending = z.strictObject({
  txHash: txHash
    .optional()
    .describe('Of a payment from your own wallet. Without one, the operator wallet pays.'),
  reason: optionalReason,
})

export const refundFilter = paging.extend({
  invoiceId: id.optional(),
  status: z.enum(REFUND_STATUSES).optional(),
})

export const refund = z
  .object({
    id: z.string(),
    invoiceId: z.string(),
    exceptionId: z.string().nullable(),
    status: z.enum(REFUND_STATUSES),
    version: z.int(),
    reason: z.string(),
    method: z
      .enum(['crypto', 'card', 'balance'])
      .describe('How it goes back. Only `crypto` has a destination.'),
    amount: z
      .string()
      .nullable()
      .describe('In `currency`, at the price of the payment, if it had one.'),
    currency: z.string(),
    chain: z.string(),
    asset: z.string(),
    tokenAddress: z.string().nullable(),
    assetAmount: z.string(),
    amountBaseUnits: z.string().describe('Exactly this must be sent.'),
    destination: z.string().nullable(),
    txHash: z.string().nullable(),
    error: z.string().nullable().describe('Why it failed.'),
    createdAt: time,
  })
  .openapi('Refund')

export const claimableRefund = refund.extend({
  claimUrl: z
    .string()
    .nullable()
    .describe('A secret for the customer: whoever opens it first says where the money goes.'),
})
