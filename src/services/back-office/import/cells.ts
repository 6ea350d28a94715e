import { quoted } from '../../../gateways/import/table.ts'

export const COLUMNS = [
  'reference',
  'email',
  'subscriptionStatus',
  'role',
  'stripeCustomerId',
  'stripeSubscriptionId',
  'stripePriceId',
  'stripeCurrentPeriodEnd',
] as const

export type Column = (typeof COLUMNS)[number]

const MAX_LENGTH = 200
const MAX_EMAIL_LENGTH = 254

const NOTHING = /^(|null|\(null\)|<null>|\\N)$/i
const ROUNDED = /^\d([.,]\d+)?e\+\d+$|^\d\.\d+e\d+$/i
const SHEET_ERROR = /^#(#+|N\/A|NAME\?|(REF|VALUE|NUM|NULL|DIV\/0)!)$/

const SHAPES: Partial<Record<Column, [RegExp, string]>> = {
  email: [/^[^\s@,;<>]+@[^\s@,;<>]+$/, 'an e-mail address'],
  stripeCustomerId: [/^cus_\w+$/, 'a Stripe id such as cus_…'],
  stripeSubscriptionId: [/^sub_\w+$/, 'a Stripe id such as sub_…'],
}

/** A row's values, which are checked as they are asked for. */
export type Cells = {
  /** Null if the cell is empty, or is refused. */
  get(column: Column): string | null
  refuse(column: Column, cause: string): null
  faults: string[]
}

export function isNothing(value: string | undefined): boolean {
  return NOTHING.test(value?.trim() ?? '')
}

export function cellsOf(values: Partial<Record<Column, string>>): Cells {
  const faults: string[] = []
  const textOf = (column: Column): string => values[column]?.trim() ?? ''

  function refuse(column: Column, cause: string): null {
    faults.push(`${column} ${quoted(textOf(column))} ${cause}`)
    return null
  }

  function get(column: Column): string | null {
    const text = textOf(column)
    if (isNothing(text)) return null
    const fault = faultIn(column, text)
    return fault ? refuse(column, fault) : text
  }

  return { get, refuse, faults }
}

function faultIn(column: Column, text: string): string | undefined {
  const maxLength = column === 'email' ? MAX_EMAIL_LENGTH : MAX_LENGTH
  if (text.length > maxLength) return `has more than ${maxLength} characters`
  if (/[\uFFFD\p{Cs}]/u.test(text)) return "has a damaged character. Check the file's encoding"
  if (/\p{Cc}/u.test(text)) return 'has a line break or another control character'
  if (ROUNDED.test(text))
    return 'has been rounded by a spreadsheet. Export it again, with the column as text'
  if (SHEET_ERROR.test(text)) return "is a spreadsheet's error, not a value"
  const [shape, name] = SHAPES[column] ?? []
  return shape?.test(text) === false ? `is not ${name}` : undefined
}
