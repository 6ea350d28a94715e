import { Hono } from 'hono'
import { onTestFinished } from 'vitest'
import { listen } from '../../../src/gateways/http-server.ts'

export const DAY_MS = 86_400_000
export const TEN_DOLLARS = { amount: 1000, currency: 'usd' }

export function heldOrder({ name = 'Report', ...overrides } = {}) {
  return {
    mode: 'payment',
    line_items: [
      { quantity: 2, price_data: { currency: 'usd', unit_amount: 600, product_data: { name } } },
    ],
    payment_intent_data: { capture_method: 'manual', metadata: { order: 'ord_1' } },
    success_url: 'http://127.0.0.1/done',
    ...overrides,
  }
}

export function eventTypes(account) {
  return account.events().map(({ type }) => type)
}

/** Answers every request with the handler until the test ends, and gives its URL. */
export async function serve(handler) {
  const listener = await listen('127.0.0.1', 0)
  listener.serve(new Hono().all('*', handler))
  onTestFinished(() => listener.close())
  return listener.url
}
