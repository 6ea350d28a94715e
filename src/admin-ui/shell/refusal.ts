import type { Refusal } from '../../core/errors.ts'

/** Where the API's name for a field is not the one on screen. */
const NAMES: Record<string, string> = {
  confirmation: 'confirmation box',
  customerEmail: 'e-mail address',
  email: 'e-mail address',
  maxPayments: 'stock',
  minAmount: 'minimum',
  saleEmail: 'e-mail address',
  txHash: 'transaction hash',
}

/** @example sentenceOf(invalidField('newPassword', 'is required')) // 'The new password is required.' */
export function sentenceOf({ message, fields }: Refusal): string {
  if (fields.length === 0) return message
  return fields
    .map(({ field, message }) => `The ${nameOf(field)} ${message.replace(/\.?$/, '.')}`)
    .join(' ')
}

function nameOf(field: string): string {
  const [name = field] = field.split(/[.[]/)
  return NAMES[name] ?? name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)
}
