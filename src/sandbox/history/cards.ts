// What customers do with cards: invoices, orders and subscriptions.
import { REPORT } from '../shop/catalogue.ts'
import type { SimulatedAccount } from '../stripe/controls.ts'
import { type CardStory, createCustomer, type Stage, viewedInvoice } from './scenario.ts'

export async function* paidByCard(stage: Stage, stripe: SimulatedAccount): AsyncGenerator<void> {
  const { id } = await viewedInvoice(stage)
  await stage.merchant.startCardPayment(id)
  yield
  const { cardPayment } = await stage.merchant.getInvoice(id)
  stripe.pay(cardPayment?.paymentIntentId ?? '')
}

/** With no ending, the money stays held. */
export function order(ending?: { action: 'complete' | 'fail'; reason: string }): CardStory {
  return async function* ({ merchant, nextNumber }, stripe) {
    const { id } = await merchant.createOrder({
      amount: REPORT.price,
      currency: 'USD',
      description: REPORT.name,
      reference: `report-${nextNumber()}`,
    })
    const { paymentUrl } = await merchant.payOrder(id)
    stripe.pay(sessionIdIn(paymentUrl ?? ''))
    yield
    if (ending) await merchant[`${ending.action}Order`](id, { reason: ending.reason })
  }
}

export async function* trial(stage: Stage): AsyncGenerator<void> {
  await stage.merchant.startTrial(await createCustomer(stage))
  yield
}

export function subscriber(role: string, fate: 'stays' | 'cancels' | 'lapses'): CardStory {
  return async function* (stage, stripe) {
    const { merchant } = stage
    const customerId = await createCustomer(stage)
    const plans = await merchant.listPlans()
    const { url } = await merchant.startSubscriptionCheckout(customerId, {
      planId: plans.data.find((plan) => plan.role === role)?.id,
      trialDays: fate === 'lapses' ? 3 : undefined,
    })
    const { customer } = stripe.subscribe(sessionIdIn(url))
    yield
    if (fate === 'cancels') await merchant.cancelSubscription(customerId)
    if (fate === 'lapses') stripe.setCard(customer, 'pm_card_chargeCustomerFail')
  }
}

function sessionIdIn(url: string): string {
  return /cs_\w+/.exec(url)?.[0] ?? ''
}
