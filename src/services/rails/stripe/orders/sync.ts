import type { JobPayloads } from '../../../../core/jobs.ts'
import { isoTime } from '../../../../core/time.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import { isRefused } from '../../../../gateways/stripe/failure.ts'
import type { CheckoutSession, Intent } from '../../../../gateways/stripe/objects.ts'
import { type Environment, inTransaction } from '../../../kernel/context.ts'
import { type StripeContext, stripeOf } from '../account.ts'
import { callOnce, scheduleSync, syncUntilStable } from '../sync.ts'
import { addOrderCharge, followCapture } from './captured.ts'
import { alertOnOrder, CLOSED, moveIfUnchanged, type OrderSync } from './sync-step.ts'

/** The job behind every event about an order. It asks Stripe how things stand. */
export async function syncOrder(
  context: StripeContext,
  { id }: JobPayloads['order.sync'],
): Promise<undefined> {
  await syncUntilStable(async () => {
    const order = await findRow(context.db, 'orders', id)
    if (order?.status === 'completed/paid' && order.intentId)
      await addOrderCharge(context, order, order.intentId, order.amountMinorUnits)
    // The refund of failed work can bounce after the order has ended.
    if (!order || !(order.sessionId || order.status === 'failed/cancelled')) return false
    const stripe = await stripeOf(context, order.merchantId)
    const sync = { context, stripe, order }
    if (order.intentId && !order.status.startsWith('draft/'))
      return followHold(sync, await stripe.intent(order.intentId))
    return !!order.sessionId && followSession(sync, await stripe.session(order.sessionId))
  })
  return undefined
}

async function followSession(
  sync: OrderSync,
  { intent, isExpired }: CheckoutSession,
): Promise<boolean> {
  // The session's own `payment_status` stays `unpaid` through an authorization.
  if (intent?.state === 'authorized' || intent?.state === 'succeeded') {
    const changes = {
      intentId: intent.id,
      holdEndsAt: intent.holdEndsAt,
      paymentUrl: null,
      error: null,
    }
    return moveIfUnchanged(sync, 'authorize', 'The card was authorized', changes, async (work) => {
      if (!intent.holdEndsAt) return
      for (const runAt of [intent.holdEndsAt - warningMs(work), intent.holdEndsAt])
        await scheduleSync(work, 'orders', sync.order.id, runAt)
    })
  }
  if (isExpired || intent?.state === 'canceled')
    return moveIfUnchanged(sync, 'abandon', 'The payment was not finished', CLOSED)
  if (!intent?.decline || sync.order.status !== 'draft/awaiting_payment') return false
  return moveIfUnchanged(sync, 'decline', intent.decline, { error: intent.decline })
}

async function followHold(sync: OrderSync, intent: Intent): Promise<boolean> {
  const { context, stripe, order } = sync
  if (intent.state === 'canceled' && order.sessionId) {
    return moveIfUnchanged(sync, 'release', 'The hold is gone', CLOSED, async (work) => {
      if (order.status !== 'completed/authorized') return
      const what = 'was completed, but its hold had gone and nothing was charged'
      await alertOnOrder(work, order, 'capture_failed', `${what}. Ask the customer to pay again`)
    })
  }
  if (intent.state === 'succeeded') return followCapture(sync, intent)
  if (intent.state !== 'authorized') return false

  const isLapsing =
    order.holdEndsAt !== null && context.clock() >= order.holdEndsAt - warningMs(context)
  if (order.status === 'in_progress/authorized') {
    const what = `must be completed before its hold lapses, at ${isoTime(order.holdEndsAt)}`
    if (isLapsing)
      await inTransaction(context, (work) => alertOnOrder(work, order, 'hold_lapsing', what))
    return false
  }
  const [operation, request] =
    order.status === 'completed/authorized'
      ? ['capture', stripe.captureIntent]
      : ['release', stripe.cancelIntent]
  await callOnce(context, 'orders', order, operation, (key) => request(key, intent.id)).catch(
    async (error) => {
      // Another job, or the lapse of the hold, may have come first.
      if (!isRefused(error) || (await stripe.intent(intent.id)).state === 'authorized') {
        if (isRefused(error) && operation === 'capture') await alertOnRefusal(sync, error.message)
        throw error
      }
    },
  )
  return true
}

function alertOnRefusal({ context, order }: OrderSync, reason: string): Promise<void> {
  const what = `was completed, but Stripe refuses to capture it (${reason}). Capture it at Stripe`
  return inTransaction(context, (work) => alertOnOrder(work, order, 'capture_refused', what))
}

function warningMs({ monitoring }: Environment): number {
  return monitoring.thresholds.holdWarningSeconds * 1000
}
