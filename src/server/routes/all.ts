import { keyRoutes, merchantRoutes } from './accounts.ts'
import { brandingRoutes } from './branding.ts'
import { cardRoutes } from './cards.ts'
import { chainRoutes } from './chains.ts'
import { customerRoutes } from './customers.ts'
import { eventRoutes } from './events.ts'
import { exceptionRoutes } from './exceptions.ts'
import { invoiceRoutes } from './invoices.ts'
import { monitoringRoutes } from './monitoring.ts'
import { orderRoutes } from './orders.ts'
import { paymentLinkRoutes } from './payment-links.ts'
import { peopleRoutes } from './people.ts'
import { planRoutes } from './plans.ts'
import { refundRoutes } from './refunds.ts'
import type { Route } from './route.ts'
import { subscriptionRoutes } from './subscriptions.ts'
import { treasuryRoutes } from './treasury.ts'
import { endpointRoutes } from './webhook-endpoints.ts'

/** The whole API, under the headings of its reference. */
export const routesByTag: Record<string, readonly Route[]> = {
  Invoices: invoiceRoutes,
  'Payment links': paymentLinkRoutes,
  Cards: cardRoutes,
  Customers: customerRoutes,
  Orders: orderRoutes,
  Plans: planRoutes,
  Subscriptions: subscriptionRoutes,
  Refunds: refundRoutes,
  Exceptions: exceptionRoutes,
  'Sweeps and audit': treasuryRoutes,
  'Webhook endpoints': endpointRoutes,
  Events: eventRoutes,
  'Metrics and alerts': monitoringRoutes,
  Chains: chainRoutes,
  Merchants: [...merchantRoutes, ...brandingRoutes],
  People: peopleRoutes,
  'API keys': keyRoutes,
}
