import { SYSTEM } from '../../../core/actor.ts'
import { cardObstacle } from '../../../core/card/amounts.ts'
import { type CardEvent, cardMachine, isUnfinished } from '../../../core/card/machine.ts'
import { currencyPlaces } from '../../../core/currencies.ts'
import type { Work } from '../../kernel/context.ts'
import { amend, applyTransition, type Cause, type Lifecycle } from '../../kernel/transition.ts'
import { syncTransactions } from '../../payments/balances/payments.ts'
import { type CardPayment, presentCardPayment } from '../../payments/records/card-payment.ts'
import type { InvoiceRecord } from '../../payments/records/invoice.ts'
import { positionOf } from '../../payments/records/position.ts'
import { isAskingForMoney } from '../../payments/records/present-invoice.ts'

export const cardLifecycle: Lifecycle<'cardPayments', CardEvent, undefined> = {
  table: 'cardPayments',
  machine: cardMachine,
}

/** An invoice that has a card payment. The invoice's lock guards both. */
export type CardRecord = InvoiceRecord & { cardPayment: CardPayment }

type Move = Partial<Cause> &
  Pick<Cause, 'reason'> & { on: CardEvent; changes?: Partial<CardPayment> }

export async function moveCard(
  work: Work,
  record: CardRecord,
  { actor = SYSTEM, ...move }: Move,
): Promise<void> {
  await applyTransition(work, cardLifecycle, record.cardPayment, {
    ...move,
    actor,
    facts: undefined,
    follow: (after) => adopt(work, record, after),
  })
}

export async function amendCard(
  work: Work,
  record: CardRecord,
  changes: Partial<CardPayment>,
): Promise<void> {
  await adopt(work, record, await amend(work, 'cardPayments', record.cardPayment, changes))
}

/** Makes a change to the card payment known to its invoice and to the customer's transactions. */
export async function adopt(
  work: Work,
  record: InvoiceRecord,
  payment: CardPayment,
): Promise<object> {
  record.cardPayment = payment
  record.invoice = await amend(work, 'invoices', record.invoice)
  await syncTransactions(work, record)
  return presentCardPayment(payment)
}

/** What a card should be charged now, in minor units, or why it should not be. */
export function cardAmount(record: InvoiceRecord, now: number): bigint | string {
  const { acceptsCard, currency, status } = record.invoice
  if (!acceptsCard) return 'this invoice does not take cards'
  if (!isAskingForMoney(record.invoice, now)) {
    return status === 'created' || status === 'pending'
      ? 'the time to pay is over'
      : `the invoice is ${status}`
  }
  const { total, paid } = positionOf(record)
  const due = total.minus(paid).ceilUnits(currencyPlaces(currency))
  return cardObstacle(due, currency) ?? due
}

/** Whether Stripe may yet charge the card. */
export function mayBeCharged(payment: CardPayment | null): payment is CardPayment {
  return payment !== null && (payment.isIntentOpen || isUnfinished(payment.status))
}
