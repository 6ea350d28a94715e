import { Hono } from 'hono'
import { renderNotice } from '../checkout-ui/document.tsx'
import type { AppContext } from '../services/rails/all.ts'
import { receiveEvent } from '../services/rails/stripe/inbox.ts'
import { readLimited } from './http/body.ts'
import { pageResponse, requestI18n } from './pages/response.ts'

const MAX_EVENT_BYTES = 1024 * 1024

/** What Stripe calls, and where its page sends a customer when there is no `successUrl`. */
export function stripeRoutes(context: AppContext): Hono {
  return new Hono()
    .post('/stripe/webhooks/:merchantId', async (c) => {
      const body = await readLimited(c.req.raw, MAX_EVENT_BYTES)
      const signature = c.req.header('stripe-signature') ?? ''
      return c.json(await receiveEvent(context, c.req.param('merchantId'), body, signature))
    })
    .get('/order/authorized', (c) => pageResponse(renderNotice(requestI18n(c), 'authorized')))
    .get('/subscription/started', (c) => pageResponse(renderNotice(requestI18n(c), 'subscribed')))
}
