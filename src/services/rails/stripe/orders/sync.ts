import type { JobPayloads } from '../../../../core/jobs.ts'
import { isoTime } from '../../../../core/time.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import { isRefused, unlessMissing } from '../../../../gateways/stripe/failure.ts'
import type { CheckoutSession, Intent, StripeRefund } from '../../../../gateways/stripe/objects.ts'
import { clearAlert } from '../../../kernel/alerts.ts'
import { type Environment, inTransaction } from '../../../kernel/context.ts'
import { enqueueSaleMail } from '../../../kernel/outbox.ts'
import { fiatSource, post } from '../../../payments/ledger/post.ts'
import { stripeOf } from '../account.ts'
import { findOrAddCharge } from '../charges.ts'
import { alertOnMissingIntent } from '../missing.ts'
import type { StripeContext } from '../rail.ts'
import { callOnce, scheduleSync, syncUntilStable } from '../sync.ts'
import type { Order } from './order.ts'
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
    if (order.intentId && !order.status.startsWith('draft/')) {
      const intent = await unlessMissing(stripe.intent(order.intentId))
      return intent ? followHold(sync, intent) : followMissingHold(sync, order.intentId)
    }
    if (!order.sessionId) return false
    const session = await unlessMissing(stripe.session(order.sessionId))
    if (session) return followSession(sync, session)
    const error = `Stripe no longer knows ${order.sessionId}.`
    return moveIfUnchanged(sync, 'abandon', error, { ...CLOSED, error })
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
  if (intent.state === 'canceled' && order.sessionId) return release(sync, 'The hold is gone')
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

async function followMissingHold(sync: OrderSync, intentId: string): Promise<boolean> {
  const { id: paid, merchantId, sessionId } = sync.order
  if (!sessionId) return false
  await inTransaction(sync.context, (work) =>
    alertOnMissingIntent(work, { merchantId, intentId, paid }),
  )
  return release(sync, `Stripe no longer knows ${intentId}`)
}

function release(sync: OrderSync, reason: string): Promise<true> {
  const { order } = sync
  return moveIfUnchanged(sync, 'release', reason, CLOSED, async (work) => {
    if (order.status !== 'completed/authorized') return
    const what = 'was completed, but its hold had gone and nothing was charged'
    await alertOnOrder(work, order, 'capture_failed', `${what}. Ask the customer to pay again`)
  })
}

function alertOnRefusal({ context, order }: OrderSync, reason: string): Promise<void> {
  const what = `was completed, but Stripe refuses to capture it (${reason}). Capture it at Stripe`
  return inTransaction(context, (work) => alertOnOrder(work, order, 'capture_refused', what))
}

function warningMs({ monitoring }: Environment): number {
  return monitoring.thresholds.holdWarningSeconds * 1000
}

async function followCapture(sync: OrderSync, intent: Intent): Promise<boolean> {
  const { order } = sync
  const { id, merchantId, currency, status } = order
  if (status === 'completed/authorized') {
    const source = fiatSource('card', id, currency, intent.receivedMinorUnits)
    const changes = { ...CLOSED, amountMinorUnits: intent.receivedMinorUnits }
    return moveIfUnchanged(
      sync,
      'capture',
      'Stripe confirmed the capture',
      changes,
      async (work) => {
        await post(work, { kind: 'order_capture', source, owner: { merchantId } })
        await enqueueSaleMail(work, 'order', order)
      },
    )
  }
  if (!status.startsWith('failed/')) return false
  await addOrderCharge(sync.context, order, intent.id, intent.receivedMinorUnits)
  return returnCapture(sync, intent)
}

/** Has the fee, refunds and disputes of an order's charge booked from now on. */
async function addOrderCharge(
  context: StripeContext,
  { id: paidId, merchantId, currency, status }: Order,
  stripeId: string,
  amountMinorUnits: bigint,
): Promise<void> {
  const purpose = status === 'completed/paid' ? 'order' : 'failed_order'
  const charge = { merchantId, paidId, stripeId, currency, amountMinorUnits }
  await findOrAddCharge(context, { ...charge, purpose })
}

/** Someone captured it in Stripe's dashboard, and failed work is never charged. */
async function returnCapture(sync: OrderSync, intent: Intent): Promise<boolean> {
  const { context, stripe, order } = sync
  const refunds = await stripe.refunds(intent.id)
  const sumOf = (wanted: StripeRefund['state']): bigint =>
    refunds.reduce((sum, r) => (r.state === wanted ? sum + r.amountMinorUnits : sum), 0n)
  const isOpen = order.status === 'failed/authorized'
  const kept = intent.receivedMinorUnits - sumOf('succeeded')
  if (kept <= 0n) {
    await inTransaction(context, (work) => clearAlert(work, 'refund_failed', order.id))
    return (
      isOpen && moveIfUnchanged(sync, 'release', 'It had been captured, and was refunded', CLOSED)
    )
  }

  const amountMinorUnits = kept - sumOf('pending')
  if (amountMinorUnits <= 0n) return false
  // A card that has turned one refund away would do so again, so that takes a person.
  if (!isOpen || intent.isDisputed || refunds.some(({ state }) => state === 'failed')) {
    const what =
      'failed after it was captured, and the money could not be returned. Refund it at Stripe'
    await inTransaction(context, (work) => alertOnOrder(work, order, 'refund_failed', what))
    return false
  }
  const refund = { amountMinorUnits, currency: order.currency, owner: order.id }
  await callOnce(context, 'orders', order, `refund:${refunds.length}`, (key) =>
    stripe.createRefund(key, intent.id, refund),
  )
  return true
}
