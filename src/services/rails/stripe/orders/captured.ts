import { currencyPlaces } from '../../../../core/currencies.ts'
import { Ratio } from '../../../../core/ratio.ts'
import type { Intent, StripeRefund } from '../../../../gateways/stripe/objects.ts'
import { clearAlert } from '../../../kernel/alerts.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { post } from '../../../payments/ledger/post.ts'
import type { StripeContext } from '../account.ts'
import { findOrAddCharge } from '../charges.ts'
import { callOnce } from '../sync.ts'
import type { Order } from './order.ts'
import { alertOnOrder, CLOSED, moveIfUnchanged, type OrderSync } from './sync-step.ts'

export async function followCapture(sync: OrderSync, intent: Intent): Promise<boolean> {
  const { order } = sync
  const { id, merchantId, currency, status } = order
  if (status === 'completed/authorized') {
    const money = {
      chain: 'card',
      asset: currency,
      tokenAddress: null,
      decimals: currencyPlaces(currency),
      price: Ratio.ONE,
    }
    const source = { ...money, id, amountBaseUnits: intent.receivedMinorUnits, txHash: null }
    const changes = { ...CLOSED, amountMinorUnits: intent.receivedMinorUnits }
    return moveIfUnchanged(sync, 'capture', 'Stripe confirmed the capture', changes, (work) =>
      post(work, { kind: 'order_capture', source, owner: { merchantId } }),
    )
  }
  if (!status.startsWith('failed/')) return false
  await addOrderCharge(sync.context, order, intent.id, intent.receivedMinorUnits)
  return returnCapture(sync, intent)
}

/** Has the fee, refunds and disputes of an order's charge booked from now on. */
export async function addOrderCharge(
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
