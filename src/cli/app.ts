import { Hono } from 'hono'
import { dashboardRoutes } from '../admin-ui/app.ts'
import { siteAt } from '../admin-ui/shell/site.ts'
import { notFound, Refusal } from '../core/errors.ts'
import type { SharedStore } from '../gateways/redis.ts'
import { authorize, type Dependencies } from '../server/http/auth.ts'
import { trustProxies } from '../server/http/client-address.ts'
import { INTERNAL_ERROR, problemAnswer, toResponse } from '../server/http/problem.ts'
import { createRateLimit, RateLimited } from '../server/http/rate-limit.ts'
import { referenceRoutes } from '../server/openapi.ts'
import { assetRoutes, embedRoutes, logoRoutes } from '../server/pages/assets.ts'
import { billingRoutes } from '../server/pages/billing.ts'
import { type CheckoutOptions, checkoutRoutes } from '../server/pages/checkout.ts'
import { claimRoutes } from '../server/pages/claim.ts'
import { linkRoutes } from '../server/pages/link.ts'
import { servePrometheus } from '../server/prometheus.ts'
import { routesByTag } from '../server/routes/all.ts'
import { apiHandler } from '../server/run-route.ts'
import { stripeRoutes } from '../server/stripe.ts'
import type { AppContext } from '../services/rails/all.ts'

export type AppOptions = CheckoutOptions & {
  requestsPerMinute: number
  trustedProxies?: readonly string[]
  store?: SharedStore
}

export function createApp(context: AppContext, options: AppOptions): Hono {
  const { requestsPerMinute, trustedProxies = [], store } = options
  const deps: Dependencies = { context, rateLimit: createRateLimit(requestsPerMinute, store) }
  const app = new Hono()

  if (trustedProxies.length > 0) app.use(trustProxies(trustedProxies))
  servePrometheus(app, deps)

  for (const route of Object.values(routesByTag).flat()) {
    app.on(route.method, route.path.replace('{id}', ':id'), apiHandler(deps, route))
  }
  app.route('/', referenceRoutes(context.publicUrl))
  app.route('/assets', assetRoutes())
  app.route('/', embedRoutes())
  app.route('/logos', logoRoutes(deps))
  app.route('/pay', checkoutRoutes(deps, options))
  app.route('/buy', linkRoutes(deps, store))
  app.route('/', stripeRoutes(context))
  app.route('/refund', claimRoutes(deps))
  app.route('/billing', billingRoutes(deps))
  app.route('/dashboard', dashboardRoutes(deps, store))
  app.get('/', (c) => c.redirect(siteAt(context.publicUrl).home))

  app.notFound(async (c) => {
    if (c.req.path.startsWith('/v1/admin/')) await authorize(deps, c, ['admin'])
    return toResponse(problemAnswer(notFound('route')))
  })
  app.onError((err, c) => {
    if (err instanceof RateLimited) {
      return toResponse(problemAnswer(err), { 'retry-after': `${err.retryAfterSeconds}` })
    }
    if (err instanceof Refusal) return toResponse(problemAnswer(err))
    // The route's pattern is logged, and not the path, whose id may be a secret.
    context.log.error({ err, method: c.req.method, route: c.req.routePath }, 'Request failed')
    return toResponse(problemAnswer(INTERNAL_ERROR))
  })
  return app
}
