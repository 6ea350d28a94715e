import { z } from '@hono/zod-openapi'
import { email, filledText, optionalReason, reason, text, time, wholeNumber } from './common.ts'

const MAX_TOLERANCE_BPS = 1_000
const MAX_LATE_SECONDS = 365 * 24 * 60 * 60
const MAX_ORIGINS = 20

export const accountName = filledText(100)

const shownOnce = z.string().describe('Shown this once.')

/** It goes into a content security policy, so it can hold nothing but a scheme, a host and a port. */
const origin = text(300)
  .refine(isOrigin, 'must be an origin such as "https://shop.example", with no path or wildcard')
  .transform((value) => new URL(value).origin)
  .openapi({ example: 'https://shop.example' })

function isOrigin(value: string): boolean {
  if (!URL.canParse(value)) return false
  const { origin, href } = new URL(value)
  return href === `${origin}/` && /^https?:\/\/[a-z\d-]+(\.[a-z\d-]+)*(:\d+)?$/.test(origin)
}

const timeZone = text(100)
  .refine(isTimeZone, 'must be the name of a time zone, such as "Europe/Berlin"')
  .openapi({ example: 'Europe/Berlin' })

function isTimeZone(name: string): boolean {
  try {
    return /^[a-z]/i.test(name) && Boolean(new Intl.DateTimeFormat('en', { timeZone: name }))
  } catch {
    return false
  }
}

export const newMerchant = z.strictObject({
  name: accountName,
  treasury: z.string().describe('The wallet that all deposits are swept to.'),
  reason: optionalReason,
})

export const treasuryChange = z.strictObject({ treasury: z.string(), reason })

export const justAReason = z.strictObject({ reason: optionalReason })

export const keyRequest = justAReason.extend({
  name: accountName.nullish().describe('What the key is for, such as "Web shop".'),
})

export const merchantChanges = z.strictObject({
  name: accountName.optional(),
  underpaymentToleranceBps: wholeNumber(0, MAX_TOLERANCE_BPS)
    .optional()
    .describe('How far short a payment may fall and still complete a new invoice. 100 is 1%.'),
  acceptLatePaymentsForSeconds: wholeNumber(0, MAX_LATE_SECONDS)
    .optional()
    .describe('For how long after expiry money that covers an invoice is accepted unattended.'),
  allowedOrigins: z
    .array(origin)
    .max(MAX_ORIGINS, `must have at most ${MAX_ORIGINS} entries`)
    .optional()
    .describe('The sites that may open your checkout in a modal, with `embed.js`.'),
  timeZone: timeZone.nullish().describe("For the dashboard's times, days and statements."),
  saleEmail: email.nullish().describe('Is mailed on each sale, if the server sends mail.'),
})

export const merchant = z
  .object({
    id: z.string(),
    name: z.string(),
    treasury: z.string(),
    underpaymentToleranceBps: z.int(),
    acceptLatePaymentsForSeconds: z.int(),
    allowedOrigins: z.array(z.string()),
    timeZone: z.string().nullable().describe('Null stands for UTC.'),
    saleEmail: z.string().nullable(),
    createdAt: time,
  })
  .openapi('Merchant')

export const merchantWithKey = merchant.extend({ apiKey: shownOnce })

export const apiKey = z
  .object({
    id: z.string(),
    name: z.string().nullable(),
    lastFour: z.string(),
    createdAt: time,
    lastUsedAt: time.nullable().describe('To within a minute.'),
    revokedAt: time.nullable(),
  })
  .openapi('ApiKey')

export const newApiKey = apiKey.extend({ apiKey: shownOnce })

export const adminApiKey = apiKey.extend({ adminId: z.string(), adminName: z.string() })
