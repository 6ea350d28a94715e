import type { Context as Exchange, Hono } from 'hono'
import { Histogram, Registry } from 'prom-client'
import { createVitalsReader } from '../services/back-office/monitoring/vitals.ts'
import { isSameToken } from '../services/kernel/tokens.ts'
import { admit, type Gate } from './dispatch.ts'
import { registryOf } from './exposition.ts'

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'])

/** Serves `/metrics`, and times the requests of every route that is added after it. */
export function servePrometheus(app: Hono, gate: Gate): void {
  const readVitals = createVitalsReader(gate.context)
  const own = new Registry()
  const durations = new Histogram({
    name: 'tillwatch_http_request_duration_seconds',
    help: 'The time until this process began its answer.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10],
    registers: [own],
  })

  app.use(async (c, next) => {
    const stop = durations.startTimer()
    await next()
    // A path has no bound, and its id may be a secret, so the label is the route's pattern.
    const { method, routePath: route } = c.req
    const status = `${Math.floor(c.res.status / 100)}xx`
    stop({ method: METHODS.has(method) ? method : 'other', route, status })
  })

  app.get('/metrics', async (c) => {
    if (!hasToken(c, gate.context.monitoring.scrapeToken)) await admit(gate, c, ['admin'])
    const registry = Registry.merge([registryOf(await readVitals()), own])
    const headers = { 'content-type': registry.contentType, 'cache-control': 'no-store' }
    return c.body(await registry.metrics(), 200, headers)
  })
}

function hasToken({ req }: Exchange, token: string | undefined): boolean {
  const given = /^Bearer +(\S+)$/i.exec(req.header('authorization') ?? '')?.[1]
  return !!token && !!given && isSameToken(given, token)
}
