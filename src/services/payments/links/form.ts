import { domainToASCII } from 'node:url'
import type { BuyerDetail, PostalAddress } from '../../../core/buyer.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { Refusal } from '../../../core/errors.ts'
import { readTypedAmount } from '../../../core/typed-amount.ts'
import type { Context } from '../../kernel/context.ts'
import { readPrice } from '../invoices/price.ts'
import type { Link } from './links.ts'

export const MAX_FIELD_LENGTH = 200
const MAX_WHOLE_DIGITS = 15

/** What a browser's own e-mail field takes, except that the domain must have a dot. */
const EMAIL =
  /^[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@([a-z\d]([a-z\d-]*[a-z\d])?\.)+[a-z\d][a-z\d-]*[a-z\d]$/i

/** Marks that show as nothing, or turn the text around them back to front. */
const INVISIBLE = /[\u200b\u2060\p{Bidi_Control}]/gu

export type FieldName = 'amount' | 'email' | 'name' | keyof PostalAddress

const FIELDS: Record<BuyerDetail, FieldName[]> = {
  email: ['email'],
  name: ['name'],
  address: ['line1', 'line2', 'postalCode', 'city', 'region', 'country'],
}

/** Not every country has the last two. */
export const OPTIONAL_FIELDS: readonly FieldName[] = ['line2', 'postalCode', 'region']

export type Fault =
  | 'missing'
  | 'tooLong'
  | 'notEmail'
  | 'malformed'
  | 'ambiguous'
  | 'tooPrecise'
  | 'tooSmall'
  | 'tooLarge'
  | 'notByCard'

export type Typed = Partial<Record<FieldName, string>>
export type Faults = Partial<Record<FieldName, Fault>>

/** What a buyer has asked for, in the words of an invoice. */
export type Purchase = {
  amount: string
  customerEmail: string | null
  customerName: string | null
  customerAddress: PostalAddress | null
}

/** The fields of a link's form, in the order in which they are shown. */
export function fieldsOf({ amountMinorUnits, collect }: Link): FieldName[] {
  const details = Object.entries(FIELDS).flatMap(([detail, names]) =>
    collect.some((asked) => asked === detail) ? names : [],
  )
  return amountMinorUnits === null ? ['amount', ...details] : details
}

/** Only what the link asks for is read, so a posted amount cannot change a fixed price. */
export function typedIn(link: Link, form: Pick<FormData, 'get'>): Typed {
  const typed: Typed = {}
  for (const name of fieldsOf(link)) {
    const value = form.get(name)
    typed[name] =
      typeof value === 'string'
        ? value
            .replace(INVISIBLE, '')
            .replace(/\p{Cc}+/gu, ' ')
            .trim()
        : ''
  }
  return typed
}

export function readPurchase(
  context: Context,
  link: Link,
  typed: Typed,
): { purchase: Purchase } | { faults: Faults } {
  const faults: Faults = {}
  for (const name of fieldsOf(link)) {
    const { length } = typed[name] ?? ''
    if (length > MAX_FIELD_LENGTH) faults[name] = 'tooLong'
    if (length === 0 && !OPTIONAL_FIELDS.includes(name)) faults[name] = 'missing'
  }
  const email = typed.email && !faults.email ? withAsciiDomain(typed.email) : null
  if (email && !EMAIL.test(email)) faults.email = 'notEmail'
  const price = link.amountMinorUnits ?? faults.amount ?? namedPrice(context, link, typed.amount)
  if (typeof price === 'string') return { faults: { ...faults, amount: price } }
  if (Object.keys(faults).length > 0) return { faults }
  return {
    purchase: {
      amount: formatMoney(price, link.currency),
      customerEmail: email,
      customerName: typed.name ?? null,
      customerAddress: addressIn(typed),
    },
  }
}

/** It is never zero, since an invoice for nothing is paid at once. */
function namedPrice(context: Context, link: Link, typed = ''): bigint | Fault {
  const reading = readTypedAmount(typed, link.currency)
  if ('fault' in reading) return reading.fault
  if (`${reading.amount}.`.replace(/^0+/, '').indexOf('.') > MAX_WHOLE_DIGITS) return 'tooLarge'
  try {
    const { amountMinorUnits } = readPrice(context, reading.amount, link.currency)
    return amountMinorUnits < (link.minAmountMinorUnits || 1n) ? 'tooSmall' : amountMinorUnits
  } catch (error) {
    if (error instanceof Refusal && error.fields[0]?.field === 'amount') return 'tooPrecise'
    throw error
  }
}

function withAsciiDomain(email: string): string {
  return email.replace(/(?<=@)[\p{L}\p{M}\d.-]+$/u, (domain) => domainToASCII(domain) || domain)
}

function addressIn({
  line1,
  line2,
  city,
  region,
  postalCode,
  country,
}: Typed): PostalAddress | null {
  if (!line1 || !city || !country) return null
  return {
    line1,
    line2: line2 || null,
    city,
    region: region || null,
    postalCode: postalCode || null,
    country,
  }
}
