import { SYSTEM } from '../../../../core/actor.ts'
import type { AlertKind } from '../../../../core/monitoring/alerts.ts'
import type { OrderEvent } from '../../../../core/order.ts'
import { lockRow } from '../../../../db/queries/rows.ts'
import type { StripeApi } from '../../../../gateways/stripe/api.ts'
import { raiseAlert } from '../../../kernel/alerts.ts'
import { inTransaction, type Work } from '../../../kernel/context.ts'
import type { StripeContext } from '../rail.ts'
import { type Order, transitionOrder } from './order.ts'

export const CLOSED = { sessionId: null, paymentUrl: null, checkAt: null }

/** An order as it was just before Stripe was asked. */
export type OrderSync = { context: StripeContext; stripe: StripeApi; order: Order }

/** Unless the order has changed since it was read: another job may have had a newer answer. */
export async function moveIfUnchanged(
  { context, order }: OrderSync,
  on: OrderEvent,
  reason: string,
  changes: Partial<Order>,
  also?: (work: Work) => Promise<void>,
): Promise<true> {
  await inTransaction(context, async (work) => {
    if ((await lockRow(work.tx, 'orders', order.id))?.version !== order.version) return
    await transitionOrder(work, order, { on, actor: SYSTEM, reason, changes })
    await also?.(work)
  })
  return true
}

/** `what` completes a sentence that begins with the order. */
export function alertOnOrder(
  work: Work,
  order: Order,
  kind: AlertKind,
  what: string,
): Promise<void> {
  const { id: subjectId, merchantId } = order
  return raiseAlert(work, { kind, merchantId, subjectId, message: `Order ${subjectId} ${what}.` })
}
