import { z } from 'zod'
import { type Endpoint, endpoint } from '../api/endpoint.ts'
import { PAGING, page } from '../api/paging.ts'
import { text } from '../api/params.ts'
import { type Account, stripeId } from '../model/account.ts'
import type { Invoice, InvoicePayment } from './objects.ts'

const PATH = '/v1/invoice_payments'

const LIST = {
  ...PAGING,
  invoice: text.optional(),
  status: z.enum(['open', 'paid', 'canceled']).optional(),
}

/** With no intent, it was paid outside Stripe. Only payments that succeeded are kept. */
export function addInvoicePayment(account: Account, invoice: Invoice, intentId?: string): void {
  const payment: InvoicePayment = {
    id: stripeId('inpay'),
    object: 'invoice_payment',
    created: account.clock.seconds(),
    amount_paid: invoice.amount_due,
    currency: invoice.currency,
    invoice: invoice.id,
    payment: intentId
      ? { type: 'payment_intent', payment_intent: intentId }
      : { type: 'payment_record', payment_record: stripeId('pr') },
    status: 'paid',
  }
  account.invoicePayments.set(payment.id, payment)
  if (!intentId) invoice.amount_paid_off_stripe = invoice.amount_due
}

export const INVOICE_PAYMENT_ENDPOINTS: readonly Endpoint[] = [
  endpoint('GET', PATH, LIST, (account, { invoice, status, ...params }) =>
    page(
      PATH,
      account.invoicePayments,
      params,
      (one) => (!invoice || one.invoice === invoice) && (!status || one.status === status),
    ),
  ),
]
