// What cardholders, their banks and the merchant do at Stripe.
import Stripe from 'stripe'
import { startStripeSimulator } from '../../src/sandbox/stripe/simulator.ts'
import { reconcileWithStripe } from '../../src/services/rails/stripe/inbox.ts'
import { createRandom } from './random.ts'
import { createInvoice, lookAtPage } from './shop.ts'

const CARDS = {
  pm_card_visa: 7,
  4000000000000002: 1.5,
  pm_card_pendingRefund: 1,
  pm_card_refundFail: 1,
}
const FAULTS = ['error_before', 'error_after', 'rate_limit']

export async function startStripe(world, seed) {
  const simulator = await startStripeSimulator({ clock: () => world.now })
  simulator.webhooks.hold()
  const random = createRandom(`stripe ${seed}`)
  const failures = random.pick([0, 0, 0.1])
  const faultFor = ({ method }) =>
    method === 'POST' && !world.isHealed && random.chance(failures)
      ? random.pick(FAULTS)
      : undefined
  simulator.setFaults(faultFor)
  return { ...simulator, account: simulator.createAccount() }
}

export function connectStripe({ stripe }, server) {
  const { secretKey, publishableKey, webhookSecret } = stripe.account
  return server.merchant('PUT', '/v1/stripe-account', { secretKey, publishableKey, webhookSecret })
}

/** Sends Stripe's waiting events in any order. One that is refused stays, and so may one that is not. */
export async function deliverEvents(world, server) {
  const { stripe, random } = world
  for (const event of random.shuffle(stripe.webhooks.held())) {
    const payload = JSON.stringify(event)
    const signature = Stripe.webhooks.generateTestHeaderString({
      payload,
      secret: stripe.account.webhookSecret,
      timestamp: Math.floor(world.now / 1000),
    })
    const { ok } = await server.request(`/stripe/webhooks/${server.merchantId}`, {
      method: 'POST',
      headers: { 'stripe-signature': signature },
      body: payload,
    })
    if (ok && (world.isHealed || random.chance(0.9))) stripe.webhooks.drop(event)
  }
}

export function cardActions(world, server) {
  const { random } = world
  const { account } = world.stripe

  async function hear() {
    await deliverEvents(world, server)
    await server.attempt(server.work)
  }
  const mayHear = () => random.chance(0.75) && hear()

  async function* payByCard(network, any) {
    const told = random.chance(0.6) ? await createInvoice(world, server) : any
    if (!told) return
    const path = `/v1/invoices/${told.id}`
    const crypto = random.weighted({ none: 4, part: 3, too: 3 })
    const page = crypto !== 'none' && (await lookAtPage(world, server, told))
    if (page && crypto === 'part') {
      page.send(told.cents * random.pick([0.5, 0.9]))
      world.mine(page.network)
      await server.attempt(() => server.step(page.network))
    }
    if (!(await server.merchant('POST', `${path}/card-payment`, {}))) return
    await server.attempt(server.work)
    const { paymentIntentId } = (await server.merchant('GET', path)).cardPayment
    if (page && crypto === 'too') page.send()
    if (random.chance(0.3)) yield

    const intent = account.intents().find(({ id }) => id === paymentIntentId)
    if (intent?.status !== 'requires_payment_method') return
    const { status, amount } = account.pay(intent.id, random.weighted(CARDS))
    world.trace(`  ${told.id} is paid ${amount} by card: ${status}`)
    const card = { intentId: intent.id, at: world.now }
    if (status === 'succeeded') told.cards.push(card)
    await mayHear()
    if (status !== 'succeeded') return
    if (random.chance(0.5)) await server.confirm(page?.network ?? network)
    if (random.chance(0.3)) await random.pick([refundInDashboard, dispute])(card)
  }

  const chargeOf = ({ intentId }) =>
    account.charges().find((charge) => charge.payment_intent === intentId && charge.captured)

  async function refundInDashboard(card) {
    const { amount_captured, amount_refunded, disputed } = chargeOf(card)
    const left = amount_captured - amount_refunded
    if (disputed || left === 0) return
    const { amount } = account.refund(card.intentId, random.pick([left, random.between(1, left)]))
    card.wasRefundedAtStripe = true
    world.trace(`  ${amount} of ${card.intentId} is refunded at Stripe`)
    await mayHear()
  }

  /** Opens a dispute, or decides the one that is open. */
  async function dispute(card) {
    if (card.dispute && card.dispute.status !== 'needs_response') return
    if (card.dispute)
      card.dispute = account.closeDispute(card.dispute.id, random.pick(['won', 'lost']))
    else {
      const whole = chargeOf(card).amount_captured
      const amount = random.pick([whole, whole, whole, Math.ceil(whole / 2)])
      card.dispute = account.dispute(card.intentId, { amount })
    }
    world.trace(
      `  the dispute over ${card.dispute.amount} of ${card.intentId}: ${card.dispute.status}`,
    )
    await mayHear()
  }

  async function bounce() {
    const refund = random.pick(account.refunds().filter(({ status }) => status !== 'failed'))
    if (!refund) return
    account.failRefund(refund.id)
    world.trace(`  the refund of ${refund.amount} of ${refund.payment_intent} bounces`)
    await mayHear()
  }

  const withCard = (act) => () => {
    const card = random.pick(world.invoices.flatMap(({ cards }) => cards))
    return card && act(card)
  }
  const cancelCard = (_, told) =>
    told && server.merchant('POST', `/v1/invoices/${told.id}/card-payment/cancel`, {})

  return {
    payByCard: [3.5, payByCard],
    cancelCard: [0.3, cancelCard],
    refundInDashboard: [1, withCard(refundInDashboard)],
    dispute: [1.5, withCard(dispute)],
    bounce: [1.2, bounce],
    hearFromStripe: [1.5, hear],
    reconcileWithStripe: [0.3, () => server.attempt(() => reconcileWithStripe(server.context))],
  }
}
