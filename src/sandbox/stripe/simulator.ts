import { Hono } from 'hono'
import { listen } from '../../gateways/http-server.ts'
import type { ApiRequest, FaultPicker } from './api/faults.ts'
import { accountControls, type SimulatedAccount } from './controls.ts'
import { type Account, openAccount } from './model/account.ts'
import { createClock } from './model/clock.ts'
import { billingPortal } from './pages/billing-portal.tsx'
import { hostedCheckout } from './pages/hosted-checkout.tsx'
import { paymentElement } from './pages/payment-element.tsx'
import { stripeJs } from './pages/stripe-js.ts'
import { createApi } from './routes.ts'
import { createWebhooks, type WebhookControls } from './webhooks.ts'

const JS_PATH = '/js/stripe.js'
const TICK_MS = 250

export type StripeSimulator = {
  /** The API's base, and the origin of the stand-ins. */
  url: string
  jsUrl: string
  createAccount(): SimulatedAccount
  /** Milliseconds: the given clock, plus all advances. */
  now(): number
  /** Runs all that falls due, in order. After moving a clock that was given, advance by 0. */
  advance(ms: number): void
  webhooks: WebhookControls
  /** Asks the function about every authenticated API request. With none, the API is healthy. */
  setFaults(pick?: FaultPicker): void
  requests(): ApiRequest[]
  stop(): Promise<void>
}

/**
 * Starts a stateful imitation of Stripe on a free loopback port, for the real SDK to talk to.
 *
 * @example
 * const simulator = await startStripeSimulator()
 * const account = simulator.createAccount()
 * account.setWebhookUrl(endpointUrl)
 * account.pay(intentId, '4242 4242 4242 4242')
 */
export async function startStripeSimulator(
  options: { clock?: () => number } = {},
): Promise<StripeSimulator> {
  const clock = createClock(options.clock ?? Date.now)
  const accounts: Account[] = []
  const webhooks = createWebhooks(accounts, clock)
  const api = createApi(accounts, clock)
  const { url, serve, close } = await listen('127.0.0.1', 0)
  serve(
    new Hono()
      .use((_, next) => {
        clock.catchUp()
        return next()
      })
      .get(JS_PATH, (c) => c.body(stripeJs(url), 200, { 'content-type': 'text/javascript' }))
      .route('/', api.routes)
      .route('/', paymentElement(accounts))
      .route('/', hostedCheckout(accounts))
      .route('/', billingPortal(accounts)),
  )
  // Things expire, and send their events, even when nobody is asking.
  const ticking = setInterval(clock.catchUp, TICK_MS).unref()

  return {
    url,
    jsUrl: `${url}${JS_PATH}`,
    createAccount() {
      const account = openAccount(clock, url, webhooks.publish)
      accounts.push(account)
      return accountControls(account)
    },
    now: clock.nowMs,
    advance: clock.advance,
    webhooks: webhooks.controls,
    setFaults: api.setFaults,
    requests: () => structuredClone(api.requests),
    async stop() {
      clearInterval(ticking)
      api.hangUp()
      await Promise.all([webhooks.stop(), close()])
    },
  }
}
