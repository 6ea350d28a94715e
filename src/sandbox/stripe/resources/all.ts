import { type Endpoint, endpoint } from '../api/endpoint.ts'
import { INVOICE_PAYMENT_ENDPOINTS } from '../billing/invoice-payments.ts'
import { INVOICE_ENDPOINTS } from '../billing/invoices.ts'
import { PORTAL_ENDPOINTS } from '../billing/portal.ts'
import { PRICE_ENDPOINTS } from '../billing/prices.ts'
import { SUBSCRIPTION_ENDPOINTS } from '../billing/subscriptions.ts'
import { SESSION_ENDPOINTS } from '../checkout/sessions.ts'
import { BALANCE_ENDPOINTS } from './balance-transactions.ts'
import { CUSTOMER_ENDPOINTS } from './customers.ts'
import { DISPUTE_ENDPOINTS } from './disputes.ts'
import { EVENT_ENDPOINTS } from './events.ts'
import { INTENT_ENDPOINTS } from './payment-intents.ts'
import { REFUND_ENDPOINTS } from './refunds.ts'

export const ENDPOINTS: readonly Endpoint[] = [
  endpoint('GET', '/v1/account', {}, ({ id }) => ({ id, object: 'account' })),
  ...BALANCE_ENDPOINTS,
  ...CUSTOMER_ENDPOINTS,
  ...DISPUTE_ENDPOINTS,
  ...EVENT_ENDPOINTS,
  ...INTENT_ENDPOINTS,
  ...INVOICE_ENDPOINTS,
  ...INVOICE_PAYMENT_ENDPOINTS,
  ...PORTAL_ENDPOINTS,
  ...PRICE_ENDPOINTS,
  ...REFUND_ENDPOINTS,
  ...SESSION_ENDPOINTS,
  ...SUBSCRIPTION_ENDPOINTS,
]
