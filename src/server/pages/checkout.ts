import { Hono, type Context as HonoContext, type HonoRequest } from 'hono'
import { streamSSE } from 'hono/streaming'
import { type Addon, renderPage, renderRegions } from '../../checkout-ui/page.tsx'
import { showsCard, type View } from '../../checkout-ui/view.ts'
import { notFound } from '../../core/errors.ts'
import { isId } from '../../core/ids.ts'
import { loadMerchant } from '../../services/accounts/merchants.ts'
import { inTransaction } from '../../services/kernel/context.ts'
import { readCheckout } from '../../services/payments/invoices/checkout.ts'
import { createCheckoutFeed } from '../../services/payments/invoices/checkout-feed.ts'
import {
  requestCardCancel,
  requestCardCheck,
  startCardPayment,
} from '../../services/rails/stripe/cards/start.ts'
import type { Dependencies } from '../http/auth.ts'
import { clientAddress } from '../http/client-address.ts'
import { errorPage, pageResponse, requestI18n } from './response.ts'

const MAX_STREAMS = 10_000
/** Proxies close a connection that stays silent for a minute. */
const KEEP_ALIVE_MS = 20_000
/** An event, since a page's script cannot see a comment. */
const ALIVE = 'event: alive\ndata:\n\n'
const RECONNECT_MS = 1_000

const SPECULATION_HEADERS = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz']

// `bot` covers Slack, Telegram, Discord, X, LinkedIn and the search engines.
const PREVIEW_AGENTS =
  /bot\b|crawler|spider|preview|facebookexternalhit|^whatsapp|slack-imgproxy|embedly|iframely|mastodon|synapse|vkshare|kakaotalk-scrap|cardyb|mattermost|rocket\.chat/i

const CARD_ACTIONS = { start: startCardPayment, cancel: requestCardCancel, check: requestCardCheck }

export type CheckoutOptions = { closing: AbortSignal; addon?: Addon }

/** The hosted page, and the stream that keeps it up to date. */
export function checkoutRoutes(
  { context, rateLimit }: Dependencies,
  options: CheckoutOptions,
): Hono {
  const feed = createCheckoutFeed(context)
  const streams = new Set<AbortController>()
  options.closing.addEventListener('abort', () => {
    for (const stream of streams) stream.abort()
  })

  async function loadView(c: HonoContext, fromScript: boolean): Promise<View> {
    await rateLimit(clientAddress(c))
    const id = c.req.param('id') ?? ''
    if (!isId(id)) throw notFound('invoice')
    const i18n = requestI18n(c)
    const viewing = { isView: isView(c.req, { fromScript }), locale: i18n.locale }
    const checkout = await readCheckout(context, id, viewing)
    if (viewing.isView) await feed.noteView(checkout)
    const { pay: choice, qr } = c.req.query()
    return { checkout, i18n, choice, isAddressOnly: qr === 'address' }
  }

  return new Hono()
    .get('/:id', async (c) => {
      const view = await loadView(c, false)
      const cardScriptUrl = showsCard(view) ? view.checkout.cardScriptUrl : undefined
      const { allowedOrigins } = await loadMerchant(context.db, view.checkout.invoice.merchantId)
      return pageResponse(renderPage(view, allowedOrigins, options.addon), { cardScriptUrl })
    })
    .post('/:id/card/:action{start|cancel|check}', async (c) => {
      const { invoice } = (await loadView(c, true)).checkout
      const act = CARD_ACTIONS[c.req.param('action') as keyof typeof CARD_ACTIONS]
      // Closing the form must not call off a charge that the merchant has scheduled.
      if (act === requestCardCancel && invoice.cardPayment?.scheduledAt) return c.body(null, 204)
      await inTransaction<unknown>(context, (work) => act(work, invoice.id, { role: 'customer' }))
      return c.body(null, 204)
    })
    .get('/:id/updates', async (c) => {
      const view = await loadView(c, true)
      let { checkout } = view
      if (c.req.method === 'HEAD') return c.body(null)
      if (streams.size >= MAX_STREAMS || options.closing.aborted) return c.body(null, 503)

      c.header('x-accel-buffering', 'no')
      c.header('vary', 'Accept-Language')
      return streamSSE(c, async (stream) => {
        const ending = new AbortController()
        streams.add(ending)
        stream.onAbort(() => ending.abort())
        const keepAlive = setInterval(() => void stream.write(ALIVE), KEEP_ALIVE_MS)
        try {
          while (!ending.signal.aborted) {
            await stream.writeSSE({
              data: renderRegions({ ...view, checkout }),
              retry: RECONNECT_MS,
            })
            await feed.nextChange(checkout, ending.signal)
            if (ending.signal.aborted) break
            checkout = await readCheckout(context, checkout.invoice.id, { isView: false })
          }
        } catch (err) {
          context.log.error({ err }, 'Cannot update a checkout page')
        } finally {
          clearInterval(keepAlive)
          streams.delete(ending)
        }
      })
    })
    .onError((err, c) => errorPage(context, c, err, 'invoice'))
}

/**
 * Whether a person is looking, as opposed to a HEAD request, a prefetch or a chat's link preview.
 * Someone taken for a preview by mistake is still counted, once their page's script connects.
 */
function isView(request: HonoRequest, { fromScript }: { fromScript: boolean }): boolean {
  const isSpeculative = SPECULATION_HEADERS.some((name) =>
    /prefetch|prerender|preview/i.test(request.header(name) ?? ''),
  )
  if (request.method === 'HEAD' || isSpeculative) return false
  return fromScript || !PREVIEW_AGENTS.test(request.header('user-agent') ?? '')
}
