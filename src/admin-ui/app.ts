import { Hono, type Context as HonoContext } from 'hono'
import { notFound, Refusal } from '../core/errors.ts'
import { allows, type DashboardRole } from '../core/permissions.ts'
import type { SharedStore } from '../gateways/redis.ts'
import type { Dependencies } from '../server/http/auth.ts'
import { checkedId } from '../server/run-route.ts'
import { listMerchants, loadMerchant, onlyMerchant } from '../services/accounts/merchants.ts'
import { readSignIn, type SignIn } from '../services/accounts/sign-in.ts'
import type { AppContext } from '../services/rails/all.ts'
import { hrefUnder, type NavItem, type PageState } from './parts/page-context.ts'
import { SECTIONS } from './screens/all.ts'
import { accountScreen } from './screens/people/account.tsx'
import { csrfTokenFor } from './shell/form.ts'
import { renderFailure } from './shell/layout.tsx'
import type { DashboardRequest } from './shell/request.ts'
import { permissionToSee, type Screen, type Section } from './shell/screen.ts'
import { serve, statusOf } from './shell/serve.ts'
import { HEADERS, siteAt } from './shell/site.ts'
import { joinRoutes } from './sign-in/join.tsx'
import { signInRoutes } from './sign-in/sign-in.tsx'

const MERCHANTS_IN_SWITCHER = 100
const MISSING: Screen = { path: '/*', show: () => Promise.reject(notFound('page')) }

export function dashboardRoutes(deps: Dependencies, store: SharedStore | undefined): Hono {
  const { context, rateLimit } = deps
  const site = siteAt(context.publicUrl)

  async function handle(c: HonoContext, screen: Screen, section?: Section): Promise<Response> {
    const { pathname, search } = new URL(c.req.url)
    const path = pathname.replace(/^\/dashboard/, '').replace(/\/$/, '')
    const token = site.cookie(c, 'session') ?? ''
    const signedIn = await readSignIn(context, token)
    if (!signedIn) {
      const next = path + search || undefined
      return c.redirect(hrefUnder(site.home)('/sign-in', { next }), 303)
    }
    await rateLimit(`dashboard ${signedIn.holderId}`)

    const { request, merchant } = await readRequest(context, c, signedIn)
    const isAdmin = signedIn.principal.role === 'admin'
    const others = isAdmin
      ? await listMerchants(context, context.db, { limit: MERCHANTS_IN_SWITCHER })
      : null
    const page: PageState = {
      root: site.root,
      href: hrefUnder(site.home, isAdmin && !request.isOnlyMerchant ? merchant?.id : undefined),
      path,
      query: request.query,
      chains: context.chains,
      publicUrl: context.publicUrl,
      timeZone: request.timeZone,
      viewer: { name: signedIn.name, role: request.role, isAdmin },
      merchant,
      merchants: others?.data ?? [],
      navigation: navigationFor(request.role, screen === accountScreen ? undefined : section),
      csrfToken: csrfTokenFor(token),
    }
    return serve({ site, c, token, request, page }, screen)
  }

  const app = new Hono()
    .route('/', signInRoutes(context, site, store))
    .route('/', joinRoutes(deps, site))
  for (const section of SECTIONS) {
    for (const screen of section.screens) {
      app.on(['GET', 'POST'], screen.path, (c) => handle(c, screen, section))
    }
  }
  app.get(MISSING.path, (c) =>
    c.req.path === '/dashboard/' ? c.redirect(site.home, 303) : handle(c, MISSING),
  )
  return app.onError((err, c) => {
    const refusal = err instanceof Refusal ? err : undefined
    if (!refusal) context.log.error({ err, route: c.req.routePath }, 'Cannot show a page')
    return c.html(renderFailure(site.root, refusal), refusal ? statusOf(refusal) : 500, HEADERS)
  })
}

/** An admin's choice of merchant is in the URL, so that each tab keeps its own. */
async function readRequest(
  context: AppContext,
  { req }: HonoContext,
  signIn: SignIn,
): Promise<{ request: DashboardRequest; merchant: PageState['merchant'] }> {
  const { principal, role } = signIn
  const given = Object.entries(req.query()).filter(([, value]) => value.trim() !== '')
  const { merchant: chosen, ...query } = Object.fromEntries(given)
  const only = await onlyMerchant(context.db)
  const merchantId = principal.role === 'merchant' ? principal.id : checkedId(chosen) || only?.id
  const merchant =
    merchantId && merchantId !== only?.id ? await loadMerchant(context.db, merchantId) : only
  const request: DashboardRequest = {
    context,
    principal,
    role,
    signIn,
    timeZone: merchant?.timeZone ?? 'UTC',
    merchantId,
    isOnlyMerchant: only !== undefined,
    readAs: merchantId ? { role: 'merchant', id: merchantId } : principal,
    id: '',
    query,
    isReplay: false,
  }
  return { request, merchant }
}

function navigationFor(role: DashboardRole, current?: Section): NavItem[] {
  return SECTIONS.filter(({ screens }) => allows(role, permissionToSee(screens[0]))).map(
    (section) => ({
      ...section,
      path: section.screens[0].path,
      isCurrent: section === current,
    }),
  )
}
