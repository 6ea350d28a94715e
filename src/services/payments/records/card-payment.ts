import type { CardStatus } from '../../../core/card/machine.ts'
import { formatMoney } from '../../../core/currencies.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { isoTime } from '../../kernel/time.ts'

export type CardPayment = Row<'cardPayments'>

/** Never with the client secret, which goes to the invoice's page alone. */
export type CardPaymentView = {
  id: string
  invoiceId: string
  status: CardStatus
  version: number
  amount: string
  currency: string
  paymentIntentId: string | null
  error: string | null
  scheduledAt: string | null
  createdAt: string
}

export function presentCardPayment(payment: CardPayment): CardPaymentView {
  return {
    id: payment.id,
    invoiceId: payment.invoiceId,
    status: payment.status,
    version: payment.version,
    amount: formatMoney(payment.amountMinorUnits, payment.currency),
    currency: payment.currency,
    paymentIntentId: payment.intentId,
    error: payment.error,
    scheduledAt: isoTime(payment.scheduledAt),
    createdAt: isoTime(payment.createdAt),
  }
}
