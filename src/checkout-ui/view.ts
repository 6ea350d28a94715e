import type { Checkout } from '../services/payments/invoices/checkout.ts'
import type {
  PaymentOptionView,
  TransferView,
} from '../services/payments/records/present-invoice.ts'
import type { I18n } from './i18n.ts'

/** What the checkout page is rendered from. The customer's choices are in its query. */
export type View = {
  checkout: Checkout
  i18n: I18n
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

/** Dust is left out: it is usually spam, sent to put an address in front of the customer. */
export function shownTransfers({ checkout }: View): TransferView[] {
  return checkout.invoice.transfers.filter(({ status }) => status !== 'ignored')
}
