import { randomBytes } from 'node:crypto'
import { Hono, type Context as HonoContext } from 'hono'
import type { SharedStore } from '../gateways/redis.ts'
import { clientAddress } from '../server/http/client-address.ts'
import { createLimiter } from '../server/http/rate-limit.ts'
import { SIGN_IN_SECONDS, signIn, signOut } from '../services/accounts/sign-in.ts'
import type { AppContext } from '../services/rails/all.ts'
import { Callout } from './parts/blocks.tsx'
import { csrfTokenFor, readForm } from './shell/form.ts'
import { renderDocument } from './shell/layout.tsx'
import { Brand } from './shell/navigation.tsx'
import { HEADERS, type Site } from './shell/site.ts'

const FAILURES_PER_MINUTE = 10

export function signInRoutes(
  context: AppContext,
  site: Site,
  store: SharedStore | undefined,
): Hono {
  const failures = createLimiter('sign-in', FAILURES_PER_MINUTE, store)

  function page(c: HonoContext, status: 200 | 401 | 429, problem?: string): Response {
    const visitor = site.cookie(c, 'visitor') || randomBytes(24).toString('base64url')
    site.setCookie(c, 'visitor', visitor)
    return c.html(renderSignIn(site.root, csrfTokenFor(visitor), problem), status, HEADERS)
  }

  return new Hono()
    .get('/sign-in', (c) => page(c, 200))
    .post('/sign-in', async (c) => {
      const form = await readForm(site, c, site.cookie(c, 'visitor'))
      // Counted first and forgiven afterwards, so that attempts made at once cannot all slip by.
      const { consumedPoints, msBeforeNext } = await failures.penalty(clientAddress(c))
      if (consumedPoints > FAILURES_PER_MINUTE) {
        const seconds = Math.max(1, Math.ceil(msBeforeNext / 1000))
        c.header('retry-after', `${seconds}`)
        return page(c, 429, `Too many failed attempts. Try again in ${seconds} s.`)
      }
      const token = await signIn(context, form.text('apiKey') ?? '')
      if (!token) return page(c, 401, 'This API key is unknown or has been revoked.')
      await failures.reward(clientAddress(c))

      const former = site.cookie(c, 'session')
      if (former) await signOut(context, former)
      site.setCookie(c, 'session', token, SIGN_IN_SECONDS)
      const next = c.req.query('next') ?? ''
      return c.redirect(site.home + (/^(\/[\w-]+)*(\?[!-~]*)?$/.test(next) ? next : ''), 303)
    })
    .post('/sign-out', async (c) => {
      const token = site.cookie(c, 'session')
      if (token) {
        await readForm(site, c, token)
        await signOut(context, token)
        site.clearCookie(c, 'session')
      }
      return c.redirect(`${site.home}/sign-in`, 303)
    })
}

function renderSignIn(root: string, csrfToken: string, problem?: string): string {
  return renderDocument(
    root,
    'Sign in',
    <main class="alone">
      <Brand />
      <h1>Sign in</h1>
      {problem && (
        <Callout tone="danger" role="alert">
          {problem}
        </Callout>
      )}
      <form class="form" method="post">
        <input type="hidden" name="_csrf" value={csrfToken} />
        <label class="field">
          <span>API key</span>
          <input type="password" name="apiKey" autocomplete="current-password" required />
        </label>
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
      <p class="muted">
        An admin's key shows every merchant. A merchant's key shows their own data.
      </p>
    </main>,
  )
}
