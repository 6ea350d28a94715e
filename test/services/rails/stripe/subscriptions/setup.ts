import { expect } from 'vitest'
import { startCards } from '../cards/setup.ts'

export const HOUR = 3_600_000
export const DAY = 24 * HOUR
export const FAILS_LATER = 'pm_card_chargeCustomerFail'

export const iso = (ms) => new Date(ms).toISOString()
const isLive = ({ status }) => status !== 'canceled' && status !== 'incomplete_expired'

/** A server with two monthly plans. Its clock, which Stripe shares, moves only when a test moves it. */
export async function startSubscriptions(settings = {}) {
  const world = await startCards(settings)
  const { tw, account, simulator, stripe, settle, rows } = world
  let now = Math.ceil(tw.now() / 1000) * 1000
  tw.now = () => now
  tw.context.clock = tw.now
  tw.advance = (ms) => {
    now += ms
  }
  const addPlan = (role, amount) =>
    tw.merchant.ok('POST', '/v1/plans', {
      name: role,
      role,
      stripePriceId: account.createPrice({ amount }).id,
    })
  const pro = await addPlan('PRO', 1000)
  const expert = await addPlan('EXPERT', 3000)

  /** A new customer, and what the merchant and they can do. */
  async function customer(fields = {}) {
    const { id } = await tw.merchant.ok('POST', '/v1/customers', fields)
    const path = `/v1/customers/${id}/subscription`
    const one = {
      id,
      path,
      read: () => tw.merchant.ok('GET', path),
      async seen() {
        await settle()
        return one.read()
      },
      act: (step, body = {}) => tw.merchant.ok('POST', `${path}/${step}`, body),
      attempt: (step, body = {}) => tw.merchant.post(`${path}/${step}`, body),
      history: async () => (await tw.merchant.ok('GET', `${path}/history`)).data,
      statuses: async () => (await one.history()).map(({ to }) => to),
      /** Gives the id of the Checkout Session. */
      async checkout(body) {
        const { url } = await one.act('checkout', body)
        return account.sessions().find((session) => session.url === url).id
      },
      async subscribe(body, card) {
        const subscription = account.subscribe(await one.checkout(body), card)
        await settle()
        return subscription
      },
      live: () => account.subscriptions().filter((s) => s.metadata.tillwatch === id && isLive(s)),
    }
    return one
  }

  return {
    ...world,
    pro,
    expert,
    customer,
    /** A customer whose subscription is made in Stripe's dashboard. */
    async fromDashboard(terms = {}, fields = undefined) {
      const stripeCustomerId = (await stripe.customers.create()).id
      const one = await customer(fields ?? { stripeCustomerId })
      account.setCard(stripeCustomerId)
      const items = [{ price: pro.stripePriceId }]
      const made = await stripe.subscriptions.create({
        customer: stripeCustomerId,
        items,
        ...terms,
      })
      return { ...one, made, stripeCustomerId }
    },
    /** What a subscription's customer has been charged, in cents, oldest first. */
    charges: ({ customer }) =>
      account
        .invoices()
        .filter((invoice) => invoice.customer === customer && invoice.amount_paid > 0)
        .map((invoice) => invoice.amount_paid),
    passTo: (time) => world.pass(new Date(time).getTime() - now),
    /** The events are lost, and only Stripe's objects show what happened. */
    async unheard(act) {
      simulator.webhooks.hold()
      const result = await act()
      simulator.webhooks.drop()
      await simulator.webhooks.release()
      return result
    },
    alerts: async () => (await tw.admin.ok('GET', '/v1/admin/alerts')).data,
    async expectNoFailingJob() {
      expect((await rows('outbox')).filter(({ failures }) => failures > 0)).toEqual([])
    },
  }
}
