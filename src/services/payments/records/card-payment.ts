import { cardObstacle } from '../../../core/card/amounts.ts'
import { type CardStatus, isUnfinished } from '../../../core/card/machine.ts'
import { currencyPlaces, formatMoney } from '../../../core/currencies.ts'
import { wantsMoney } from '../../../core/invoice/machine.ts'
import { isoTime } from '../../../core/time.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import { type InvoiceRecord, isAskingForMoney } from './invoice.ts'
import { positionOf } from './position.ts'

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

/** What a card should be charged now, in minor units, or why it should not be. */
export function cardAmount(record: InvoiceRecord, now: number): bigint | string {
  const { acceptsCard, currency, status } = record.invoice
  if (!acceptsCard) return 'this invoice does not take cards'
  const { total, paid } = positionOf(record)
  if (!isAskingForMoney(record.invoice, now, paid)) {
    return wantsMoney(status) ? 'the time to pay is over' : `the invoice is ${status}`
  }
  const due = total.minus(paid).ceilUnits(currencyPlaces(currency))
  return cardObstacle(due, currency) ?? due
}

/** Whether the card may yet be charged. */
export function mayBeCharged(payment: CardPayment | null): payment is CardPayment {
  return payment !== null && (payment.isIntentOpen || isUnfinished(payment.status))
}

/** Has the card's rail bring the payment into line with its invoice, and with the processor. */
export function scheduleCardSync(work: Work, id: string): Promise<void> {
  return enqueue(work, { type: 'card.sync', payload: { id } })
}
