import { formatMoney } from '../../../../core/currencies.ts'
import { splitPair } from '../../../../core/order/machine.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import { isoTime } from '../../../kernel/time.ts'

export type Order = Row<'orders'>

export type OrderView = Pick<
  Order,
  | 'id'
  | 'version'
  | 'currency'
  | 'reference'
  | 'description'
  | 'metadata'
  | 'customerId'
  | 'customerEmail'
  | 'successUrl'
  | 'cancelUrl'
  | 'paymentUrl'
  | 'error'
> & {
  status: ReturnType<typeof splitPair>[0]
  paymentStatus: ReturnType<typeof splitPair>[1]
  amount: string
  paymentIntentId: string | null
  paymentStartedAt: string | null
  holdEndsAt: string | null
  createdAt: string
}

export function presentOrder(order: Order): OrderView {
  const [status, paymentStatus] = splitPair(order.status)
  return {
    id: order.id,
    status,
    paymentStatus,
    version: order.version,
    amount: formatMoney(order.amountMinorUnits, order.currency),
    currency: order.currency,
    reference: order.reference,
    description: order.description,
    metadata: order.metadata,
    customerId: order.customerId,
    customerEmail: order.customerEmail,
    successUrl: order.successUrl,
    cancelUrl: order.cancelUrl,
    paymentUrl: order.paymentUrl,
    error: order.error,
    paymentIntentId: order.intentId,
    paymentStartedAt: isoTime(order.paymentStartedAt),
    holdEndsAt: isoTime(order.holdEndsAt),
    createdAt: isoTime(order.createdAt),
  }
}
