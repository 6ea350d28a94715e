import type { JSX } from 'hono/jsx/jsx-runtime'
import type { SellingChoices } from '../../services/back-office/dashboard/selling.ts'
import { Select } from './fields.tsx'

export function CurrencyField({ currencies, usualCurrency }: SellingChoices): JSX.Element {
  const options = Object.fromEntries(currencies.map((code) => [code, code]))
  return <Select name="currency" label="Currency" options={options} value={usualCurrency} />
}
