import { routesOf } from '../../src/cli/start.ts'
import { routesByTag } from '../../src/server/routes/all.ts'
import { storeCounts } from '../../src/services/back-office/monitoring/system-status.ts'
import { startWithStripe } from '../support/cards.ts'
import { usd } from '../support/chain.ts'
import { startReceiver } from '../support/receiver.ts'

export const ROUTES = Object.values(routesByTag).flat()
export const PRICE = { amount: '10.00', currency: 'USD' }

/** Everything that the app answers outside the API, as `METHOD /path`. */
export function servedOutsideApi({ context, config }) {
  const { signal } = new AbortController()
  const app = routesOf(context, config, { hasApi: true, leaving: signal, closing: signal })
  const served = app.routes.filter(({ method, path }) => method !== 'ALL' && !/^\/v1\//.test(path))
  return [...new Set(served.map(({ method, path }) => `${method} ${path}`))]
}

/** Every row of every table, less when keys were last used, which even a refused request changes. */
export async function everyRow({ context }) {
  const { sql, tables } = context.db
  // Counts of RPC calls are stored a moment after the calls.
  await storeCounts(context)
  const rowsOf = async ([name, table]) => [
    name,
    (await sql.select().from(table)).map(({ lastUsedAt: _, ...row }) => row),
  ]
  return Object.fromEntries(await Promise.all(Object.entries(tables).map(rowsOf)))
}

/** Gives a merchant one object of each kind, under the name of its collection in the API. */
export async function furnish({ account, receiver }, merchant, name) {
  const post = (path, body) => merchant.ok('POST', `/v1/${path}`, body)
  const endpoint = await post('webhook-endpoints', {
    url: `${receiver.url}/${name}`,
    events: ['*'],
  })
  const customer = await post('customers', { reference: name, email: `${name}@example.com` })
  const sale = { ...PRICE, reference: name, customerId: customer.id }
  return {
    'webhook-endpoints': endpoint,
    customers: customer,
    invoices: await post('invoices', sale),
    'payment-links': await post('payment-links', {
      ...PRICE,
      description: name,
      collect: ['email'],
    }),
    orders: await post('orders', sale),
    plans: await post('plans', { name, role: name, stripePriceId: account.createPrice().id }),
    'api-keys': await post('api-keys'),
    events: (await merchant.events())[0],
  }
}

/** A server whose merchant owns one of everything, with an overpayment and a refund of it. */
export async function startFurnished(chain, settings = {}) {
  const world = await startWithStripe({ chains: [chain.config()], ...settings })
  const receiver = await startReceiver()
  const { tw } = world
  const own = await furnish({ ...world, receiver }, tw.merchant, 'Private')
  const paid = await tw.merchant.createInvoice({ customerEmail: 'Private@example.com' })
  await tw.watch()
  await chain.pay(chain.usdc, paid.depositAddress, usd(12))
  await chain.mine(3)
  await tw.watch()
  const asked = { reason: 'Private', amount: '1' }
  own.refunds = await tw.admin.ok('POST', `/v1/admin/invoices/${paid.id}/refunds`, asked)
  const billing = `/v1/customers/${own.customers.id}/subscription/billing-link`
  const links = {
    checkout: own.invoices.checkoutUrl,
    invitation: (await tw.admin.ok('POST', '/v1/admin/invitations', { role: 'owner' })).url,
    claim: own.refunds.claimUrl,
    billing: (await tw.merchant.ok('POST', billing)).url,
  }
  await world.settle()
  return { ...world, receiver, own, paid, links }
}
