import { SYSTEM } from '../../../core/actor.ts'
import { type CardEvent, cardMachine } from '../../../core/card/machine.ts'
import type { Work } from '../../kernel/context.ts'
import { amend, applyTransition, type Cause, type Lifecycle } from '../../kernel/transition.ts'
import { syncTransactions } from '../../payments/balances/payments.ts'
import { type CardPayment, presentCardPayment } from '../../payments/records/card-payment.ts'
import type { InvoiceRecord } from '../../payments/records/invoice.ts'

export const cardLifecycle: Lifecycle<'cardPayments', CardEvent, undefined> = {
  table: 'cardPayments',
  machine: cardMachine,
}

/** An invoice that has a card payment. The invoice's lock guards both. */
export type CardRecord = InvoiceRecord & { cardPayment: CardPayment }

type Move = Partial<Cause> &
  Pick<Cause, 'reason'> & { on: CardEvent; changes?: Partial<CardPayment> }

export async function transitionCard(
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
