import { expect, test } from 'vitest'
import { useChain } from '../support/chain.ts'
import {
  everyRow,
  furnish,
  PRICE,
  ROUTES,
  servedOutsideApi,
  startFurnished,
} from './access-setup.ts'

const chain = useChain()

/** What a route needs besides its ids. A route that is missing here fails with a 422. */
const BODIES = {
  createInvoice: PRICE,
  createOrder: PRICE,
  createPaymentLink: { ...PRICE, description: 'Mug' },
  updatePaymentLink: { active: false },
  updateOrder: { description: 'Changed' },
  updateCustomer: { reference: 'Changed' },
  updatePlan: { name: 'Changed' },
  updateWebhookEndpoint: { enabled: false },
}

/** The collection that each id in a body or a query names. */
const ID_FIELDS = {
  customerId: 'customers',
  planId: 'plans',
  paymentLinkId: 'payment-links',
  endpointId: 'webhook-endpoints',
  invoiceId: 'paid',
  merchantId: 'merchant',
}
/** These are looked up in the caller's own Stripe account. */
const STRIPE_FIELDS = ['stripeCustomerId', 'stripePriceId']

const idFieldsOf = (schema) =>
  Object.keys(schema?.shape ?? {}).filter((key) => /Id$/.test(key) && !STRIPE_FIELDS.includes(key))

const collectionOf = ({ path }) => path.replace('/admin', '').split('/')[2]
const isRead = ({ method }) => method === 'get'

/** Calls a route on the object of its kind among `objects`. */
function send(client, route, objects, { query = '', body = {} } = {}) {
  const id = objects[collectionOf(route)]?.id ?? objects.merchant.id
  const plan = route.name === 'changePlan' && { planId: objects.plans.id }
  const fields = isRead(route) ? undefined : { ...BODIES[route.name], ...plan, ...body }
  return client.call(route.method.toUpperCase(), route.path.replace('{id}', id) + query, fields)
}

/** Whatever would show that an answer is about the first merchant. */
const tracesOf = (objects) =>
  new RegExp(['Private', 'Test Shop', ...Object.values(objects).map(({ id }) => id)].join('|'))

test("no route shows or changes a merchant's objects for another merchant", async () => {
  const world = await startFurnished(chain)
  const { tw, paid, simulator } = world
  const theirs = { ...world.own, paid, merchant: tw.merchant }
  const stranger = await tw.addMerchant({ name: 'Stranger' })
  const account = simulator.createAccount()
  const { secretKey, publishableKey, webhookSecret } = account
  await stranger.ok('PUT', '/v1/stripe-account', { secretKey, publishableKey, webhookSecret })
  const mine = { ...(await furnish({ ...world, account }, stranger, 'Own')), merchant: stranger }
  const forMerchants = ROUTES.filter(({ roles }) => roles.includes('merchant'))
  const state = async () => [await everyRow(tw), world.account.events(), account.events()]
  const before = await state()

  async function expectAnswer(statuses, route, objects, input?) {
    const { status, body } = await send(stranger, route, objects, input)
    const label = `${route.name} ${JSON.stringify(input)}`
    expect.soft(statuses, label).toContain(status)
    expect.soft(JSON.stringify(body), label).not.toMatch(tracesOf(theirs))
    return body
  }

  for (const route of forMerchants) {
    const hasId = route.path.includes('{id}')
    if (hasId) {
      expect(theirs, route.name).toHaveProperty([collectionOf(route)])
      await expectAnswer([404], route, theirs)
    } else if (isRead(route)) await expectAnswer([200], route, mine)

    for (const field of idFieldsOf(route.body)) {
      const body = { [field]: theirs[ID_FIELDS[field]].id }
      const { detail } = await expectAnswer([404, 422], route, mine, { body })
      expect.soft(detail, route.name).toMatch(new RegExp(field.replace('Id', ''), 'i'))
    }
    for (const field of idFieldsOf(route.query)) {
      await expectAnswer([200], route, mine, { query: `?${field}=${theirs[ID_FIELDS[field]].id}` })
    }
    if (route.query?.shape.cursor) {
      const query = `?cursor=${(theirs[collectionOf(route)] ?? paid).id}`
      await expectAnswer([200, 404, 422], route, mine, { query })
    }
  }
  expect(await state()).toEqual(before)

  // The owner finds the same objects, so each 404 above was for whose they are.
  const deletingLast = forMerchants.toSorted(
    (a, b) => +(a.method === 'delete') - +(b.method === 'delete'),
  )
  for (const route of deletingLast.filter(({ path }) => path.includes('{id}'))) {
    expect
      .soft([200, 201, 202, 409], route.name)
      .toContain((await send(tw.merchant, route, theirs)).status)
  }
})

const PUBLIC = [
  'GET /healthz',
  'GET /readyz',
  'GET /openapi.json',
  'GET /docs',
  'GET /embed.js',
  'GET /order/authorized',
  'GET /subscription/started',
  'GET /dashboard/sign-in',
]
/** How each turns a stranger away. Any other route outside the API must lead to the sign-in. */
const GUARDED = {
  'GET /metrics': 403,
  'GET /': 302,
  'GET /logos/:id': 404,
  'GET /buy/:id': 404,
  'POST /buy/:id': 404,
  'GET /dashboard/join/:token': 404,
  'POST /dashboard/join/:token': 404,
  'GET /pay/:id': 404,
  'GET /pay/:id/updates': 404,
  'POST /pay/:id/card/:action{start|cancel|check}': 404,
  'GET /refund/:token': 404,
  'POST /refund/:token': 404,
  'GET /billing/:token': 404,
  'POST /billing/:token': 404,
  'POST /stripe/webhooks/:merchantId': 400,
  'POST /dashboard/sign-in': 403,
  'POST /dashboard/sign-out': 403,
}

test('nothing but the public pages answers without the right key, link, cookie or signature', async () => {
  const server = { port: 0, readyTimeoutMs: 60_000 }
  const { tw, own, paid, links } = await startFurnished(chain, { server })
  const theirs = { ...own, paid, merchant: tw.merchant }
  async function revokedKeyOf(owner) {
    const { id, apiKey } = await owner.ok('POST', '/v1/api-keys')
    await owner.ok('POST', `/v1/api-keys/${id}/revoke`)
    return tw.client(apiKey)
  }
  const keyless = [tw.client(), await revokedKeyOf(tw.merchant), await revokedKeyOf(tw.admin)]
  const before = await everyRow(tw)

  for (const route of ROUTES) {
    if (route.path.startsWith('/v1/admin/')) expect(route.roles, route.name).toEqual(['admin'])
    const wrongRoles = ['merchant', 'admin'].filter((role) => !route.roles.includes(role))
    for (const client of [...keyless, ...wrongRoles.map((role) => tw[role])]) {
      const { status } = await send(client, route, theirs)
      expect.soft(status, route.name).toBe(keyless.includes(client) ? 401 : 403)
    }
  }

  // Each link is right but for its last character, and a merchant's key is no use on a page.
  const nearly = (link) =>
    link
      .split('/')
      .at(-1)
      .replace(/.$/, (last) => (last === '0' ? '1' : '0'))
  const pathOf = (pattern) =>
    pattern
      .replace('/pay/:id', `/pay/${nearly(links.checkout)}`)
      .replace('/refund/:token', `/refund/${nearly(links.claim)}`)
      .replace('/buy/:id', `/buy/${nearly(own['payment-links'].url)}`)
      .replace('/join/:token', `/join/${nearly(links.invitation)}`)
      .replace('/billing/:token', `/billing/${nearly(links.billing)}`)
      .replace(':merchantId', tw.merchant.id)
      .replace(/:action.*/, 'start')
      .replace(':id', own.invoices.id)
  const served = servedOutsideApi(tw).filter((name) => !name.startsWith('GET /assets/'))
  for (const name of served) {
    const [method, pattern] = name.split(' ')
    const response = await fetch(tw.url + pathOf(pattern), {
      method,
      headers: { authorization: `Bearer ${tw.merchant.apiKey}`, cookie: 'tillwatch_session=guess' },
      body: method === 'POST' ? new URLSearchParams({ apiKey: tw.admin.apiKey }) : undefined,
      redirect: 'manual',
    })
    expect.soft(await response.text(), name).not.toMatch(tracesOf(theirs))
    const listed = PUBLIC.includes(name) ? 200 : GUARDED[name]
    const outcome = listed ? response.status : response.headers.get('location')?.split('?')[0]
    expect.soft(outcome, name).toBe(listed ?? '/dashboard/sign-in')
  }
  expect(served).toEqual(expect.arrayContaining([...PUBLIC, ...Object.keys(GUARDED)]))
  expect(await everyRow(tw)).toEqual(before)
})
