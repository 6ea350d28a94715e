import { randomBytes } from 'node:crypto'
import Stripe from 'stripe'
import type { Tillwatch } from '../client/index.ts'
import { messageOf } from '../core/errors.ts'
import { sdkOptionsFor } from '../gateways/stripe/gateway.ts'
import { PLANS } from '../sandbox/shop/catalogue.ts'
import type { Sandbox } from '../sandbox/shop/records.ts'
import type { SimulatedAccount } from '../sandbox/stripe/controls.ts'
import type { StripeKeys } from '../services/rails/stripe/account.ts'

/** Stripe cannot send events to this machine, so they are fetched. */
const RECONCILE_SECONDS = 2

export type DemoStripe = {
  /** The configuration's `stripe`. */
  settings: object
  keys: StripeKeys
  simulated?: { account: SimulatedAccount; eventsDelivered(): Promise<void> }
  /** Only the simulator has one. Its clock is then that of the whole demo. */
  sandbox?: Sandbox
  stop(): unknown
}

/** Stripe itself if the environment has keys for it, and otherwise the simulator. */
export async function openDemoStripe(
  env: NodeJS.ProcessEnv,
  clock = Date.now,
): Promise<DemoStripe> {
  if (env.STRIPE_SECRET_KEY || env.STRIPE_PUBLISHABLE_KEY) return fromEnvironment(env)
  const { startStripeSimulator } = await import('../sandbox/stripe/simulator.ts')
  const { url, jsUrl, createAccount, now, advance, webhooks, stop } = await startStripeSimulator({
    clock,
  })
  const account = createAccount()
  return {
    settings: { apiBaseUrl: url, jsUrl },
    keys: account,
    simulated: { account, eventsDelivered: webhooks.idle },
    sandbox: {
      now,
      advanceTo: async (ms) => advance(Math.max(0, ms - now())),
      setCard: (customer, { works }) =>
        account.setCard(customer, works ? 'pm_card_visa' : 'pm_card_chargeCustomerFail'),
    },
    stop,
  }
}

/** What a merchant does once: makes each price at Stripe, and a plan of it at Tillwatch. */
export async function createPlans(
  tillwatch: Tillwatch,
  secretKey: string,
  apiBaseUrl: string,
): Promise<void> {
  const { prices } = new Stripe(secretKey, sdkOptionsFor(apiBaseUrl))
  for (const { name, role, centsAMonth } of PLANS) {
    const terms: Stripe.PriceCreateParams = {
      currency: 'usd',
      unit_amount: centsAMonth,
      recurring: { interval: 'month' },
      product_data: { name },
    }
    // With the key, a real test account gets one price a day however often the demo starts.
    const idempotencyKey = `tillwatch-demo-${role}-${centsAMonth}`
    const { id } = await prices.create(terms, { idempotencyKey }).catch((error) => {
      throw new Error(`The demo cannot make its prices at Stripe: ${messageOf(error)}`)
    })
    await tillwatch.createPlan({ name, role, stripePriceId: id })
  }
}

function fromEnvironment(env: NodeJS.ProcessEnv): DemoStripe {
  const { STRIPE_SECRET_KEY: secretKey = '', STRIPE_PUBLISHABLE_KEY: publishableKey = '' } = env
  if (!/^[sr]k_test_/.test(secretKey) || !publishableKey.startsWith('pk_test_')) {
    throw new Error(
      'The demo takes test keys only. Set STRIPE_SECRET_KEY to sk_test_… and ' +
        'STRIPE_PUBLISHABLE_KEY to pk_test_…, or unset both to use the simulator.',
    )
  }
  const webhookSecret = env.STRIPE_WEBHOOK_SECRET || `whsec_${randomBytes(24).toString('hex')}`
  return {
    settings: {
      apiBaseUrl: env.STRIPE_API_BASE_URL || undefined,
      jsUrl: env.STRIPE_JS_URL || undefined,
      reconcileIntervalSeconds: RECONCILE_SECONDS,
    },
    keys: { secretKey, publishableKey, webhookSecret },
    stop: () => undefined,
  }
}
