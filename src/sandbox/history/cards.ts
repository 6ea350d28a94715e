// What customers do with cards: invoices, orders and subscriptions.
import { REPORT } from '../shop/catalogue.ts'
import type { SimulatedAccount } from '../stripe/controls.ts'
import { type CardScenario, createCustomer, type SeedContext, viewedInvoice } from './scenario.ts'

export async function* paidByCard(
  context: SeedContext,
  stripe: SimulatedAccount,
): AsyncGenerator<void> {
  const { id } = await viewedInvoice(context)
  await context.merchant.startCardPayment(id)
  yield
  const { cardPayment } = await context.merchant.getInvoice(id)
  stripe.pay(cardPayment?.paymentIntentId ?? '')
}

/** With no ending, the money stays held. */
export function order(ending?: { action: 'complete' | 'fail'; reason: string }): CardScenario {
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

export async function* trial(context: SeedContext): AsyncGenerator<void> {
  await context.merchant.startTrial(await createCustomer(context))
  yield
}

export function subscriber(role: string, fate: 'stays' | 'cancels' | 'lapses'): CardScenario {
  return async function* (context, stripe) {
    const { merchant } = context
    const customerId = await createCustomer(context)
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
