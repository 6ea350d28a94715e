import { createHash } from 'node:crypto'
import type { Context as HonoContext } from 'hono'
import { type Page, renderNotice } from '../../checkout-ui/document.tsx'
import { type I18n, i18nFor } from '../../checkout-ui/i18n.ts'
import { Refusal } from '../../core/errors.ts'
import { localeOf } from '../../core/locale.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { STATUS_BY_CODE } from '../http/problem.ts'
import { RateLimited } from '../http/rate-limit.ts'

export const PAGE_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
  // The link is the customer's secret.
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-robots-tag': 'noindex',
}

/** `cardScriptUrl` is given only for a page with a card form. */
type PageOptions = { status?: number; cardScriptUrl?: string }

export function requestI18n(c: HonoContext): I18n {
  return i18nFor(localeOf(c.req.header('accept-language')))
}

export function pageResponse(page: Page, { status, cardScriptUrl }: PageOptions = {}): Response {
  const policy = withAncestors(
    withStyle(PAGE_HEADERS['content-security-policy'], page.style),
    page.allowedOrigins,
  )
  const headers = {
    ...PAGE_HEADERS,
    'content-security-policy': cardScriptUrl ? withStripe(policy, cardScriptUrl) : policy,
    'content-type': 'text/html; charset=utf-8',
    'content-language': page.language,
    vary: 'Accept-Language',
  }
  return new Response(page.html, { status, headers })
}

export function errorPage(
  { log }: AppContext,
  c: HonoContext,
  err: Error,
  subject: 'invoice' | 'refund' | 'billing',
): Response {
  if (!(err instanceof Refusal)) log.error({ err, subject }, 'Cannot show a page')
  const status = STATUS_BY_CODE[err instanceof Refusal ? err.code : 'internal_error']
  const page = renderNotice(requestI18n(c), status === 404 ? subject : 'unavailable')
  return withRetryAfter(pageResponse(page, { status }), err)
}

export function withRetryAfter(response: Response, cause: Error): Response {
  if (cause instanceof RateLimited)
    response.headers.set('retry-after', `${cause.retryAfterSeconds}`)
  return response
}

function withStyle(policy: string, style: string | undefined): string {
  if (!style) return policy
  const hash = createHash('sha256').update(style).digest('base64')
  return policy.replace("style-src 'self'", `style-src 'self' 'sha256-${hash}'`)
}

function withAncestors(policy: string, origins: readonly string[]): string {
  if (origins.length === 0) return policy
  return policy.replace("frame-ancestors 'none'", `frame-ancestors ${origins.join(' ')}`)
}

/** Stripe's own list of what its script, its card form, 3-D Secure and Link need. */
function withStripe(policy: string, cardScriptUrl: string): string {
  const script = `${new URL(cardScriptUrl).origin} https://*.js.stripe.com`
  const link = 'https://link.com https://*.link.com'
  return policy
    .replace("img-src 'self'", "img-src 'self' https://*.link.com")
    .replace(
      "script-src 'self'",
      `script-src 'self' ${script}; frame-src ${script} https://hooks.stripe.com ${link}`,
    )
    .replace("connect-src 'self'", `connect-src 'self' ${script} https://api.stripe.com ${link}`)
}
