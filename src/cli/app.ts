import { Hono } from 'hono'
import { dashboardRoutes } from '../admin-ui/app.ts'
import { notFound, Refusal } from '../core/errors.ts'
import type { SharedStore } from '../gateways/redis.ts'
import { admit, dispatch, type Gate } from '../server/dispatch.ts'
import { trustProxies } from '../server/http/client-address.ts'
import { INTERNAL_ERROR, problemAnswer, toResponse } from '../server/http/problem.ts'
import { createRateLimit, RateLimited } from '../server/http/rate-limit.ts'
import { logoRoutes } from '../server/logos.ts'
import { assetRoutes } from '../server/pages/assets.ts'
import { billingRoutes } from '../server/pages/billing.ts'
import { type CheckoutOptions, checkoutRoutes } from '../server/pages/checkout.ts'
import { claimRoutes } from '../server/pages/claim.ts'
import { servePrometheus } from '../server/prometheus.ts'
import { referenceRoutes } from '../server/reference.ts'
import { routesByTag } from '../server/routes/all.ts'
import { stripeRoutes } from '../server/stripe.ts'
import type { Context } from '../services/kernel/context.ts'

export type AppOptions = CheckoutOptions & {
  requestsPerMinute: number
  trustedProxies?: readonly string[]
  store?: SharedStore
}

export function createApp(context: Context, options: AppOptions): Hono {
  const { requestsPerMinute, trustedProxies = [], store } = options
  const gate: Gate = { context, rateLimit: createRateLimit(requestsPerMinute, store) }
  const app = new Hono()

  if (trustedProxies.length > 0) app.use(trustProxies(trustedProxies))
  servePrometheus(app, gate)

  for (const route of Object.values(routesByTag).flat()) {
    app.on(route.method, route.path.replace('{id}', ':id'), dispatch(gate, route))
  }
  app.route('/', referenceRoutes(context.publicUrl))
  app.route('/assets', assetRoutes())
  app.route('/logos', logoRoutes(gate))
  app.route('/pay', checkoutRoutes(gate, options))
  app.route('/', stripeRoutes(context))
  app.route('/refund', claimRoutes(gate))
  app.route('/billing', billingRoutes(gate))
  app.route('/dashboard', dashboardRoutes(gate, store))

  app.notFound(async (c) => {
    if (c.req.path.startsWith('/v1/admin/')) await admit(gate, c, ['admin'])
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
