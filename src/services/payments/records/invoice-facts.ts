import type { ExceptionKind } from '../../../core/invoice/exceptions.ts'
import type { InvoiceView } from './present-invoice.ts'

export function hasOpenException({ exceptions }: InvoiceView, kind: ExceptionKind): boolean {
  return exceptions.some((exception) => exception.kind === kind && !exception.resolved)
}

export function hasCrypto({ transfers }: InvoiceView): boolean {
  return transfers.some(({ status }) => status === 'confirming' || status === 'confirmed')
}
