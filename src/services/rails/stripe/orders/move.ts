import { notFound } from '../../../../core/errors.ts'
import { type OrderEvent, type OrderFacts, orderMachine } from '../../../../core/order/machine.ts'
import type { Work } from '../../../kernel/context.ts'
import { applyTransition, type Cause, type Lifecycle } from '../../../kernel/transition.ts'
import { type Order, presentOrder } from './order.ts'

export const orderLifecycle: Lifecycle<'orders', OrderEvent, OrderFacts> = {
  table: 'orders',
  machine: orderMachine,
}

export async function moveOrder(
  work: Work,
  order: Order,
  move: Cause & { on: OrderEvent; changes?: Partial<Order> },
): Promise<Order> {
  let moved = order
  await applyTransition(work, orderLifecycle, order, {
    ...move,
    facts: { isFree: order.amountMinorUnits === 0n },
    async follow(after) {
      moved = after
      return presentOrder(after)
    },
  })
  return moved
}

export function ownedBy(merchantId: string, order: Order | undefined): Order {
  if (order?.merchantId !== merchantId) throw notFound('order')
  return order
}
