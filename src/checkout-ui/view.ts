import type { Checkout } from '../services/payments/invoices/checkout.ts'
import type { PaymentOptionView } from '../services/payments/records/present-invoice.ts'
import type { Reader } from './i18n.ts'

/** One customer's sight of a checkout. What they have picked is in the page's query. */
export type View = {
  checkout: Checkout
  reader: Reader
  /** `chain:ASSET` or `card`. */
  choice: string | undefined
  isAddressOnly: boolean
}

export function choiceOf({ chain, asset }: PaymentOptionView): string {
  return `${chain}:${asset}`
}

export function chosenOption(
  options: readonly PaymentOptionView[],
  choice: string | undefined,
): PaymentOptionView | undefined {
  return options.find((option) => choiceOf(option) === choice) ?? options[0]
}

export function showsCard({ checkout: { card, invoice }, choice }: View): boolean {
  return card !== undefined && (choice === 'card' || invoice.paymentOptions.length === 0)
}

export function networkOf({ chains }: Checkout, { chain }: { chain: string }): string {
  return chains.get(chain)?.name ?? chain
}

export function linkTo(pay: string, isAddressOnly = false): string {
  return `?${new URLSearchParams({ pay, ...(isAddressOnly && { qr: 'address' }) })}`
}
