import { randomUUID } from 'node:crypto'
import { setTimeout as delay } from 'node:timers/promises'
import type { Hono } from 'hono'
import type { Addon } from '../checkout-ui/page.tsx'
import { isPostgresUrl } from '../db/open.ts'
import { settingOrDefault } from '../db/queries/settings.ts'
import { listen } from '../gateways/http-server.ts'
import { connectWithoutRetries, type SharedStore } from '../gateways/redis.ts'
import { startRelay } from '../jobs/relay.ts'
import { createInProcessRunner } from '../jobs/runner.ts'
import { healthRoutes } from '../server/health.ts'
import { reviewOpenInvoices } from '../services/back-office/ledger/review.ts'
import { detectRestore } from '../services/back-office/restore.ts'
import { withTimeoutOr } from '../services/kernel/timeout.ts'
import type { AppContext } from '../services/rails/all.ts'
import { watchUnlistedHashes } from '../services/rails/evm/refunds/watch-abandoned.ts'
import { createApp } from './app.ts'
import type { Config } from './config/schema.ts'
import { type Install, type InstallOptions, openInstall } from './install.ts'
import { ROLES, type ServerRole, type Stoppable, startLoops } from './start-loops.ts'

export type StartOptions = InstallOptions & { roles?: readonly ServerRole[]; extension?: Extension }

export type Server = {
  context: AppContext
  /** Where the API listens, if this process has that role. */
  url: string | undefined
  /** Where `/healthz` and `/readyz` answer, if anywhere. */
  healthUrl: string | undefined
  /** Resolves to false if time ran out with work still under way. */
  stop(): Promise<boolean>
}

export async function startServer(config: Config, options: StartOptions = {}): Promise<Server> {
  const { roles = ROLES, extension } = options
  const { host, shutdownTimeoutMs } = config.server
  const hasApi = roles.includes('api')
  const port = hasApi ? config.server.port : config.server.healthPort
  const listener = port === undefined ? undefined : await listen(host, port)
  const url = hasApi ? listener?.url : undefined
  const [leaving, closing] = [new AbortController(), new AbortController()]
  const parts: Stoppable[] = []
  let install: Install | undefined
  let store: SharedStore | undefined
  let stopped: Promise<boolean> | undefined

  async function windDown(drainMs: number): Promise<boolean> {
    leaving.abort()
    const background = Promise.allSettled(parts.map((part) => part.stop()))
    // Requests are still taken while a load balancer comes to see that `/readyz` fails.
    await (hasApi ? delay(drainMs) : background)
    closing.abort()
    await Promise.all([background, listener?.close()])
    store?.redis.disconnect()
    await install?.close()
    return true
  }

  function stop(drainMs: number): Promise<boolean> {
    stopped ??= withTimeoutOr(windDown(drainMs), drainMs + shutdownTimeoutMs, false).finally(() =>
      listener?.cutOff(),
    )
    return stopped
  }

  try {
    install = await openInstall(config, { ...options, listeningUrl: url })
    const { context } = install
    await detectRestore(context, isPostgresUrl(config.database))
    await watchUnlistedHashes(context)
    await reviewOpenInvoices(context)
    if (roles.includes('worker')) parts.push(await startWorker(context, config.redis))
    parts.push(...startLoops(context, config, roles, leaving.signal))
    if (listener && config.redis) store = await openStore(context, config.redis)
    const signals = { leaving: leaving.signal, closing: closing.signal }
    listener?.serve(routesOf(context, config, { hasApi, store, extension, ...signals }))
    const drainMs = hasApi ? config.server.drainMs : 0
    return { context, url, healthUrl: listener?.url, stop: () => stop(drainMs) }
  } catch (error) {
    await stop(0)
    throw error
  }
}

async function startWorker(context: AppContext, redisUrl: string | undefined): Promise<Stoppable> {
  if (!redisUrl) return startRelay(context, createInProcessRunner)
  const { createBullmqRunner } = await import('../jobs/bullmq.ts')
  const options = { url: redisUrl, queueName: await installId(context), log: context.log }
  return startRelay(context, (run) => createBullmqRunner(options, run))
}

async function openStore(context: AppContext, redisUrl: string): Promise<SharedStore> {
  const namespace = `tillwatch:${await installId(context)}`
  return { namespace, redis: await connectWithoutRetries(redisUrl, context.log) }
}

/** What is kept in Redis is named after the database, so that installs can share one Redis. */
function installId({ db }: AppContext): Promise<string> {
  return db.transaction((tx) => settingOrDefault(tx, 'install_id', randomUUID()))
}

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
