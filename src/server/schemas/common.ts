import { z } from '@hono/zod-openapi'
import { isCurrency } from '../../core/currencies.ts'
import { isId } from '../../core/ids.ts'

const MAX_URL_LENGTH = 2_000

/** PostgreSQL cannot store NUL, and half a surrogate pair is not Unicode. */
export function text(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength, `must have at most ${maxLength} characters`)
    .refine((value) => !/[\0\p{Cs}]/u.test(value), 'must be well-formed text without NUL')
}

export function filledText(maxLength: number): z.ZodString {
  return text(maxLength).regex(/\S/, 'must not be blank')
}

export function wholeNumber(min: number, max: number): z.ZodNumber {
  const range = `must be between ${min} and ${max}`
  return z.int().min(min, range).max(max, range)
}

export const id = z.string().refine(isId, 'is not an id')

export const webUrl = text(MAX_URL_LENGTH)
  .refine(isWebUrl, 'must be an http or https URL with no user name or password')
  .openapi({ format: 'uri' })

export const time = z.iso.datetime()

export const timeFilter = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], 'must be an ISO 8601 date or time')
  .transform(Date.parse)

export const reason = filledText(500)

/** For an admin's actions that move no money, or whose reason was given at an earlier step. */
export const optionalReason = reason.optional().describe('Kept in the audit log.')

const DECIMAL = 'must be a decimal string such as "10.00", with up to 15 digits before the point'

export const decimal = z
  .string(DECIMAL)
  .regex(/^\d{1,15}(\.\d{1,18})?$/, DECIMAL)
  .openapi({ example: '10.00' })

export const paging = z.strictObject({
  limit: z.coerce.number().pipe(wholeNumber(1, 100)).default(25).openapi({
    type: 'integer',
    minimum: 1,
    maximum: 100,
  }),
  cursor: id.optional().describe('The `nextCursor` of the page before.'),
})

export function pageOf<Item>(
  item: z.ZodType<Item>,
): z.ZodType<{ data: Item[]; nextCursor: string | null }> {
  return z.object({ data: z.array(item), nextCursor: z.string().nullable() })
}

export const historyRow = z
  .object({
    from: z.string().nullable().describe('Null on the row that records the creation.'),
    to: z.string(),
    reason: z.string(),
    actor: z.enum(['system', 'customer', 'merchant', 'admin']),
    actorId: z.string().nullable(),
    at: time,
  })
  .openapi('HistoryRow')

function isWebUrl(value: string): boolean {
  if (!/^https?:\/\/\S+$/i.test(value) || !URL.canParse(value)) return false
  const { username, password } = new URL(value)
  return username === '' && password === ''
}

const MAX_METADATA_BYTES = 8_192

// A record schema would copy the object, and drop a key named `__proto__` on the way.
export const metadata = z
  .custom<Record<string, unknown>>(
    (value) => typeof value === 'object' && !Array.isArray(value),
    'must be an object',
  )
  .refine(
    (value) => Buffer.byteLength(JSON.stringify(value)) <= MAX_METADATA_BYTES,
    `must be at most ${MAX_METADATA_BYTES} bytes of JSON`,
  )
  .openapi({ type: ['object', 'null'], description: 'Yours to use. The customer never sees it.' })

export const currency = z
  .string()
  .toUpperCase()
  .refine(isCurrency, 'must be an ISO 4217 code such as "USD"')
  .openapi({ example: 'USD' })

/** Which assets there are depends on the configuration, so `readPrice` checks the rest. */
export const priceCurrency = z
  .string()
  .refine(
    (code) => /^[a-z0-9.]{1,16}$/i.test(code),
    'must be an ISO 4217 code such as "USD", or the symbol of a configured asset',
  )
  .openapi({
    example: 'USD',
    description:
      'An ISO 4217 code, or the symbol of a configured asset such as `ETH`, in any letter case. A price in an asset is paid in that asset alone.',
  })

export const email = z.email('must be an e-mail address').max(254)
