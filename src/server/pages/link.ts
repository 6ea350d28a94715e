import { randomUUID } from 'node:crypto'
import { Hono, type Context as HonoContext } from 'hono'
import { getCookie } from 'hono/cookie'
import {
  type LinkPage,
  renderLink,
  renderMissingLink,
  renderTooMany,
} from '../../checkout-ui/link/page.tsx'
import { LastingRefusal, Refusal } from '../../core/errors.ts'
import type { SharedStore } from '../../gateways/redis.ts'
import { buy, type Listing, readListing } from '../../services/payments/links/buy.ts'
import {
  type Purchase,
  readPurchase,
  type Typed,
  typedIn,
} from '../../services/payments/links/form.ts'
import { linkUrl } from '../../services/payments/links/links.ts'
import { findRepeat, type Obstacle, type Visitor } from '../../services/payments/links/stock.ts'
import type { Dependencies } from '../http/auth.ts'
import { readLimited } from '../http/body.ts'
import { clientAddress } from '../http/client-address.ts'
import { RateLimited } from '../http/rate-limit.ts'
import { createLinkLimits } from './link-limits.ts'
import { errorPage, pageResponse, requestI18n, withRetryAfter } from './response.ts'

const COOKIE = 'tillwatch_buyer'

type Env = { Variables: { listing: Listing; visitor: Visitor } }

/** A payment link's page, and its form, which makes an invoice. It needs no script and no cookie. */
export function linkRoutes(
  { context, rateLimit }: Dependencies,
  store: SharedStore | undefined,
): Hono<Env> {
  const limits = createLinkLimits(store)

  function show(c: HonoContext<Env>, status: number, state: Partial<LinkPage> = {}): Response {
    const page = { ...c.var.listing, i18n: requestI18n(c), ...state }
    const response = pageResponse(renderLink(page), { status })
    const waitMs = page.obstacle?.kind === 'paused' ? page.obstacle.waitMs : page.waitMs
    if (waitMs && status === 429) response.headers.set('retry-after', `${Math.ceil(waitMs / 1000)}`)
    return response
  }

  function toCheckout(c: HonoContext, invoiceId: string): Response {
    c.header('cache-control', 'no-store')
    return c.redirect(`${context.publicUrl}/pay/${invoiceId}`, 303)
  }

  async function tryToBuy(c: HonoContext<Env>, purchase: Purchase): Promise<string | Obstacle> {
    const { listing, visitor } = c.var
    const takeBack = await limits.countInvoice(listing.link.id, visitor.address)
    let outcome: string | Obstacle | undefined
    try {
      outcome = await buy(context, listing.link, purchase, visitor)
      return outcome
    } finally {
      if (typeof outcome !== 'string') await takeBack()
    }
  }

  async function submit(c: HonoContext<Env>, typed: Typed): Promise<Response> {
    const { link, obstacle } = c.var.listing
    const reading = readPurchase(context, link, typed)
    if ('faults' in reading) return show(c, obstacle ? 409 : 422, { typed, ...reading })
    const repeat = await findRepeat(
      context.db,
      link,
      c.var.visitor,
      reading.purchase,
      context.clock(),
    )
    const outcome = repeat ?? obstacle ?? (await tryToBuy(c, reading.purchase))
    if (typeof outcome === 'string') return toCheckout(c, outcome)
    return show(c, outcome.kind === 'paused' ? 429 : 409, { obstacle: outcome })
  }

  /** A refusal's own message is for the merchant, so it goes to the log. */
  function showRefusal(c: HonoContext<Env>, typed: Typed, err: unknown): Response {
    if (!(err instanceof Refusal)) throw err
    if (err instanceof RateLimited)
      return show(c, 429, { typed, waitMs: err.retryAfterSeconds * 1000 })
    context.log.warn({ err, link: c.var.listing.link.id }, 'A payment link cannot make an invoice')
    if (err instanceof LastingRefusal && typed.amount)
      return show(c, 422, { typed, faults: { amount: 'notByCard' } })
    return show(c, 503, { typed, isUnpayable: true })
  }

  return new Hono<Env>()
    .use('/:id', async (c, next) => {
      const address = clientAddress(c)
      await rateLimit(address)
      await limits.countRequest(address)
      const known = /^[\w-]{36}$/.exec(getCookie(c, COOKIE) ?? '')?.[0]
      const visitor = { address, browser: known ?? randomUUID() }
      const listing = await readListing(context, c.req.param('id'), visitor)
      c.set('visitor', visitor)
      c.set('listing', listing)
      await next()
      if (known || listing.link.maxPayments === null) return
      c.res.headers.append('set-cookie', buyerCookie(linkUrl(context, listing.link), visitor))
    })
    .get('/:id', (c) => show(c, 200))
    .post('/:id', async (c) => {
      const typed = typedIn(c.var.listing.link, await readForm(c))
      return submit(c, typed).catch((err) => showRefusal(c, typed, err))
    })
    .onError((err, c) => {
      const i18n = requestI18n(c)
      if (err instanceof RateLimited) {
        const page = renderTooMany(i18n, err.retryAfterSeconds * 1000)
        return withRetryAfter(pageResponse(page, { status: 429 }), err)
      }
      const isMissing = err instanceof Refusal && err.code === 'not_found'
      if (isMissing) return pageResponse(renderMissingLink(i18n), { status: 404 })
      return errorPage(context, c, err, 'invoice')
    })
}

/** A body that is no form has no fields, which the page then asks for. */
async function readForm({ req }: HonoContext): Promise<FormData> {
  const headers = { 'content-type': req.header('content-type') ?? '' }
  const body = new Response(await readLimited(req.raw), { headers })
  return body.formData().catch(() => new FormData())
}

/** It lets a browser find its own hold again. Only https can keep one in another site's frame. */
function buyerCookie(url: string, { browser }: Visitor): string {
  const { pathname, protocol } = new URL(url)
  const scope = protocol === 'https:' ? 'SameSite=None; Secure; Partitioned' : 'SameSite=Lax'
  return `${COOKIE}=${browser}; Path=${pathname}; HttpOnly; ${scope}`
}
