import type { Hono } from 'hono'
import type { Addon } from '../checkout-ui/page.tsx'
import type { SharedStore } from '../gateways/redis.ts'
import { healthRoutes } from '../server/health.ts'
import type { AppContext } from '../services/rails/all.ts'
import { createApp } from './app.ts'
import type { Config } from './config/schema.ts'

/** More routes, and more content on the checkout page. Only the demo has one. */
export type Extension = (context: AppContext) => { routes: Hono; addon: Addon }

type Options = {
  hasApi: boolean
  leaving: AbortSignal
  closing: AbortSignal
  store: SharedStore | undefined
  extension: Extension | undefined
}

/** What a process serves: the probes, and with the API's role everything else. */
export function routesOf(
  context: AppContext,
  { server, rateLimit }: Config,
  options: Options,
): Hono {
  const { hasApi, leaving, closing, store } = options
  const timeoutMs = server.readyTimeoutMs
  const health = healthRoutes(context, { leaving, timeoutMs, redis: store?.redis })
  if (!hasApi) return health

  const extension = options.extension?.(context)
  const app = createApp(context, {
    requestsPerMinute: rateLimit.perMinute,
    trustedProxies: server.trustedProxies,
    store,
    closing,
    addon: extension?.addon,
  }).route('/', health)
  return extension ? app.route('/', extension.routes) : app
}
