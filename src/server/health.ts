import { Hono } from 'hono'
import type { Redis } from 'ioredis'
import { checkReadiness, type Readiness } from '../services/back-office/readiness.ts'
import type { AppContext } from '../services/rails/all.ts'

/** Anyone may ask and each check writes, so one answer serves for this long. */
const REUSE_MS = 250
const UNCACHED = { 'cache-control': 'no-store' }

export type HealthOptions = {
  /** Aborts when the process is asked to stop. */
  leaving: AbortSignal
  timeoutMs: number
  redis: Redis | undefined
}

type Findings = Readiness & { redis?: 'up' | 'down' }

/** Chains and Redis are only details: their outages hit every host alike, and the API works on. */
export function healthRoutes(
  context: AppContext,
  { leaving, timeoutMs, redis }: HealthOptions,
): Hono {
  let latest: Promise<Findings> | undefined

  async function check(): Promise<Findings> {
    const [readiness, redisState] = await Promise.all([
      checkReadiness(context, timeoutMs),
      redis?.ping().then(
        () => 'up' as const,
        () => 'down' as const,
      ),
    ])
    setTimeout(() => {
      latest = undefined
    }, REUSE_MS).unref()
    return { ...readiness, redis: redisState }
  }

  return new Hono()
    .get('/healthz', (c) => c.json({ status: 'ok' }, 200, UNCACHED))
    .get('/readyz', async (c) => {
      if (leaving.aborted) {
        return c.json({ status: 'unavailable', reason: 'shutting_down' }, 503, UNCACHED)
      }
      latest ??= check()
      const findings = await latest
      return findings.reason
        ? c.json({ status: 'unavailable', ...findings }, 503, UNCACHED)
        : c.json({ status: 'ready', ...findings }, 200, UNCACHED)
    })
}
