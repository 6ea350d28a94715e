import { formatMoney } from '../../../../core/currencies.ts'
import { notFound } from '../../../../core/errors.ts'
import {
  type OrderEvent,
  type OrderFacts,
  orderMachine,
  splitPair,
} from '../../../../core/order.ts'
import { isoTime } from '../../../../core/time.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import type { Work } from '../../../kernel/context.ts'
import { applyTransition, type Cause, type Lifecycle } from '../../../kernel/transition.ts'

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

export const orderLifecycle: Lifecycle<'orders', OrderEvent, OrderFacts> = {
  table: 'orders',
  machine: orderMachine,
}

export function transitionOrder(
  work: Work,
  order: Order,
  move: Cause & { on: OrderEvent; changes?: Partial<Order> },
): Promise<Order> {
  return applyTransition(work, orderLifecycle, order, {
    ...move,
    facts: { isFree: order.amountMinorUnits === 0n },
    follow: async (after) => presentOrder(after),
  })
}

export function ownedBy(merchantId: string, order: Order | undefined): Order {
  if (order?.merchantId !== merchantId) throw notFound('order')
  return order
}
