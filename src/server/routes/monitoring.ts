import { z } from '@hono/zod-openapi'
import { notFound } from '../../core/errors.ts'
import { ALERT_STATUSES, PRIORITIES } from '../../core/monitoring/alerts.ts'
import { DAY_MS, isoTime } from '../../core/time.ts'
import { findRow } from '../../db/queries/rows.ts'
import {
  MAX_WINDOW_DAYS,
  readMetrics,
  type Window,
} from '../../services/back-office/monitoring/metrics.ts'
import { dismissAlert, listAlerts } from '../../services/kernel/alerts.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { id, pageOf, paging, reason, time, timeFilter } from '../schemas/common.ts'
import { type Route, route } from './route.ts'

const figure = (meaning: string) => z.number().nullable().describe(meaning)

const metrics = z
  .object({
    merchantId: z.string().nullable().describe('Null for the overall figures.'),
    from: time,
    to: time,
    conversionRate: figure('paid / (paid + expired)'),
    successRate: figure('paid / (paid + expired + cancelled)'),
    unviewedRate: figure('expiredFromCreated / created'),
    abandonmentRate: figure('expiredFromPending / pending'),
    partialRate: figure('partial / funded'),
    confirmationMedianSeconds: figure('From `confirming` to `paid`, for on-chain payments.'),
    confirmationP95Seconds: figure('The same, at the 95th percentile.'),
    counts: z.record(z.string(), z.int()).describe('The invoices that entered each status.'),
    volume: z
      .array(z.object({ currency: z.string(), amount: z.string() }))
      .describe('The prices of the invoices that were paid.'),
  })
  .openapi('Metrics')

const alert = z
  .object({
    id: z.string(),
    status: z.enum(ALERT_STATUSES),
    priority: z.enum(PRIORITIES),
    kind: z.string(),
    title: z.string(),
    merchantId: z.string().nullable().describe('Null if it concerns the whole install.'),
    subjectId: z.string().describe("An object's id, a chain's, or `overall`."),
    message: z.string().describe('What is wrong, and what to look at.'),
    firedAt: time,
    clearedAt: time.nullable(),
    dismissedBy: z.string().nullable(),
    dismissalReason: z.string().nullable(),
  })
  .openapi('Alert')

const window = z.strictObject({
  from: timeFilter.optional().describe('By default 24 hours before `to`.'),
  to: timeFilter.optional().describe('Not included. By default now.'),
})

const alertFilter = paging.extend({ status: z.enum(ALERT_STATUSES).optional() })

const LIMITS = `The window is at most ${MAX_WINDOW_DAYS} days. A rate is at most 1, and null with nothing to divide by.`

export const monitoringRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/metrics',
    name: 'getMetrics',
    summary: 'Get your metrics',
    description: LIMITS,
    roles: ['merchant'],
    query: window,
    response: metrics,
    handle: ({ context, principal, query }) =>
      metricsView(context, { ...query, merchantId: principal.id }),
  }),
  route({
    method: 'get',
    path: '/v1/admin/metrics',
    name: 'getAdminMetrics',
    summary: 'Get the metrics of all merchants, or of one',
    description: LIMITS,
    roles: ['admin'],
    query: window.extend({ merchantId: id.optional() }),
    response: metrics,
    async handle({ context, query }) {
      if (query.merchantId && !(await findRow(context.db, 'merchants', query.merchantId)))
        throw notFound('merchant')
      return metricsView(context, query)
    },
  }),
  route({
    method: 'get',
    path: '/v1/alerts',
    name: 'listOwnAlerts',
    summary: 'List your alerts, newest first',
    roles: ['merchant'],
    query: alertFilter,
    response: pageOf(alert),
    handle: ({ context, principal, query }) =>
      listAlerts(context.db, { ...query, merchantId: principal.id }),
  }),
  route({
    method: 'get',
    path: '/v1/admin/alerts',
    name: 'listAlerts',
    summary: 'List alerts, newest first',
    roles: ['admin'],
    query: alertFilter.extend({ merchantId: id.optional() }),
    response: pageOf(alert),
    handle: ({ context, query }) => listAlerts(context.db, query),
  }),
  route({
    method: 'post',
    path: '/v1/admin/alerts/{id}/dismiss',
    name: 'dismissAlert',
    summary: 'Clear an alert that has been dealt with',
    description: 'It fires again only if its cause goes away and comes back.',
    roles: ['admin'],
    body: z.strictObject({ reason }),
    response: alert,
    handle: ({ id, principal, body, commit }) =>
      commit((work) => dismissAlert(work, id, { actor: principal, reason: body.reason })),
  }),
]

async function metricsView(
  context: AppContext,
  // The present millisecond belongs to the default window.
  { merchantId, to = context.clock() + 1, from = to - DAY_MS }: Partial<Window>,
): Promise<z.infer<typeof metrics>> {
  const figures = await readMetrics(context, { merchantId, from, to })
  return { merchantId: merchantId ?? null, from: isoTime(from), to: isoTime(to), ...figures }
}
