import { validate } from '@scalar/openapi-parser'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { createApp } from '../../src/cli/app.ts'
import { joined } from '../admin-ui/setup.ts'
import { useBrowser } from '../support/browser.ts'
import { startWithStripe } from '../support/cards.ts'
import { TREASURY, usd, useChain } from '../support/chain.ts'
import { STRANGER } from '../support/contracts.ts'
import { fundedOperator } from '../support/operator.ts'
import { startReceiver } from '../support/receiver.ts'
import { startTillwatch } from '../support/server.ts'

const chain = useChain()
const openPage = useBrowser()

const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, rest]) => ({
      method: method.toUpperCase(),
      path,
      ...rest,
    })),
  )

/** A validator for a published schema, which also refuses any field that it does not describe. */
function validatorFor(schema, document) {
  const follow = (node) =>
    node?.$ref ? document.components.schemas[node.$ref.split('/').at(-1)] : node
  const resolved = JSON.stringify(schema, (_, node) => {
    const target = follow(node)
    const parts = target?.allOf?.map(follow)
    if (!parts) return target?.properties ? { additionalProperties: false, ...target } : target
    const properties = Object.assign({}, ...parts.map((part) => part.properties))
    const required = parts.flatMap((part) => part.required ?? [])
    return { type: 'object', properties, required, additionalProperties: false }
  })
  return z.fromJSONSchema(JSON.parse(resolved))
}

test('the document is valid OpenAPI 3.1, and has exactly the routes that are served', async () => {
  const tw = await startTillwatch()
  const document = await tw.client().ok('GET', '/openapi.json')
  const operations = operationsOf(document)
  const app = createApp(tw.context, { requestsPerMinute: 1, closing: new AbortController().signal })
  const served = app.routes.filter(({ path }) => path.startsWith('/v1/'))
  const names = (routes) => routes.map((r) => `${r.method} ${r.path.replace(':id', '{id}')}`).sort()

  expect(await validate(document)).toMatchObject({ valid: true, version: '3.1', errors: [] })
  expect(document.servers).toEqual([{ url: tw.url }])
  expect(names(operations)).toEqual(names(served))
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length)
})

test('the requests and answers of every operation match what the document says', async () => {
  const { operatorKey } = await fundedOperator(chain)
  const { tw, account, settle } = await startWithStripe({ operatorKey, chains: [chain.config()] })
  const { merchant, admin } = tw
  const document = await tw.client().ok('GET', '/openapi.json')
  const operations = new Map(operationsOf(document).map((entry) => [entry.operationId, entry]))
  const untried = new Set(operations.keys())

  async function call(client, name, id, body) {
    const { method, path, requestBody, responses } = operations.get(name)
    const answer = await client.call(method, path.replace('{id}', id), body)
    const { content } = responses[answer.status] ?? responses.default
    const faults = ({ schema }, value) =>
      validatorFor(schema, document).safeParse(value).error?.issues
    expect(faults(content[answer.headers.get('content-type')], answer.body), name).toBeUndefined()
    if (answer.status >= 300) return answer.body
    if (body) expect(faults(requestBody.content['application/json'], body), name).toBeUndefined()
    expect(answer.body.data, name).not.toEqual([])
    untried.delete(name)
    return answer.body
  }

  const { url } = await startReceiver()
  const endpoint = await call(merchant, 'createWebhookEndpoint', '', { url, events: ['*'] })
  const order = { amount: '10', currency: 'USD' }
  const nulls = { reference: null, metadata: null, successUrl: null, methods: null }
  const unwanted = await call(merchant, 'createInvoice', '', { ...order, ...nulls })
  const invoice = await call(merchant, 'createInvoice', '', { ...order, metadata: { a: [1] } })
  await tw.sync()
  const { transactionHash: txHash } = await chain.pay(chain.usdc, invoice.depositAddress, usd(4))
  await chain.rpc('anvil_dealERC20', unwanted.depositAddress, chain.usdc, '0x1')
  await chain.mine(3)
  await tw.advance(60_000)
  await tw.sync()
  const [event] = (await call(merchant, 'listEvents')).data
  const key = await call(merchant, 'createApiKey')

  const partial = await call(merchant, 'getInvoice', invoice.id)
  expect([partial.transfers.length, partial.exceptions.length]).toEqual([1, 1])
  expect((await call(merchant, 'createInvoice', '', {})).status).toBe(422)
  for (const step of [
    [merchant, 'listInvoices'],
    [merchant, 'cancelInvoice', unwanted.id, { reason: 'Sold out' }],
    [admin, 'forceCompleteInvoice', invoice.id, { reason: 'Goodwill' }],
    [merchant, 'getInvoiceHistory', invoice.id],
    [merchant, 'getEvent', event.id],
    [merchant, 'listEventAttempts', event.id],
    [merchant, 'resendEvent', event.id, { endpointId: endpoint.id }],
    [merchant, 'listWebhookEndpoints'],
    [merchant, 'getWebhookEndpoint', endpoint.id],
    [merchant, 'listWebhookEndpointAttempts', endpoint.id],
    [merchant, 'updateWebhookEndpoint', endpoint.id, { enabled: false }],
    [merchant, 'rotateWebhookSecret', endpoint.id],
    [merchant, 'deleteWebhookEndpoint', endpoint.id],
    [merchant, 'getMerchant'],
    [merchant, 'updateMerchant', '', { name: 'Renamed' }],
    [merchant, 'revokeApiKey', key.id],
    [merchant, 'listApiKeys'],
    [admin, 'createMerchant', '', { name: 'Second', treasury: TREASURY }],
    [admin, 'listMerchants'],
    [admin, 'createRescan', '', { chain: 'local', fromBlock: 1 }],
    [admin, 'listChains'],
    [admin, 'checkTransaction', '', { chain: 'local', txHash }],
    [admin, 'listDiscrepancies'],
    [admin, 'createSweep', '', { chain: 'local' }],
    [admin, 'listOperatorTransactions'],
    [admin, 'changeTreasury', merchant.id, { treasury: STRANGER, reason: 'Moved' }],
    [admin, 'listAuditLog'],
    [admin, 'createMerchantApiKey', merchant.id],
    [admin, 'listMerchantApiKeys', merchant.id],
  ]) {
    await call(...step)
  }
  const reason = 'Returned'
  const refund = await call(admin, 'createRefund', invoice.id, { reason, amount: '1' })
  await chain.pay(chain.usdc, unwanted.depositAddress, usd(1))
  await tw.watch()
  const [exception] = (await call(admin, 'listExceptions')).data
  for (const step of [
    [admin, 'resolveException', exception.id, { action: 'keep', reason }],
    [admin, 'setRefundDestination', refund.id, { destination: STRANGER, reason }],
    [admin, 'sendRefund', refund.id, { txHash: `0x${'1'.repeat(64)}` }],
    [admin, 'failRefund', refund.id, { reason }],
    [admin, 'cancelRefund', refund.id, { reason }],
    [merchant, 'listRefunds'],
    [merchant, 'getRefund', refund.id],
    [merchant, 'getRefundHistory', refund.id],
  ]) {
    await call(...step)
  }

  const { secretKey, publishableKey, webhookSecret } = account
  const { id: customerId } = await call(merchant, 'createCustomer', '', { reference: 'c1' })
  const byCard = await call(merchant, 'createInvoice', '', { ...order, customerId })
  const free = await call(merchant, 'createOrder', '', { ...order, amount: '0' })
  const held = await call(merchant, 'createOrder', '', order)
  await call(merchant, 'payOrder', held.id)
  const { id: intentId } = account.pay(account.sessions()[0].id)
  await settle()
  await call(merchant, 'completeOrder', held.id)
  account.cancel(intentId)
  await settle()
  for (const step of [
    [merchant, 'setStripeAccount', '', { secretKey, publishableKey, webhookSecret }],
    [merchant, 'getStripeAccount'],
    [merchant, 'startCardPayment', byCard.id],
    [merchant, 'cancelCardPayment', byCard.id],
    [merchant, 'getInvoice', byCard.id],
    [merchant, 'updateCustomer', customerId, { email: 'c1@example.com' }],
    [merchant, 'getCustomer', customerId],
    [merchant, 'listCustomers'],
    [merchant, 'listTransactions', customerId],
    [merchant, 'updateOrder', free.id, { description: 'A sample' }],
    [merchant, 'payOrder', free.id],
    [merchant, 'failOrder', free.id],
    [merchant, 'getOrder', held.id],
    [merchant, 'getOrderHistory', held.id],
    [merchant, 'listOrders'],
    [merchant, 'listOwnAlerts'],
    [merchant, 'getMetrics'],
    [admin, 'getAdminMetrics'],
  ]) {
    await call(...step)
  }
  const alert = (await call(admin, 'listAlerts')).data.find(({ kind }) => kind === 'capture_failed')
  await call(admin, 'dismissAlert', alert.id, { reason })

  const planOf = (role) => ({ name: role, role, stripePriceId: account.createPrice().id })
  const pro = await call(merchant, 'createPlan', '', planOf('PRO'))
  const expert = await call(merchant, 'createPlan', '', planOf('EXPERT'))
  await call(merchant, 'startTrial', customerId, { days: 7 })
  const page = await call(merchant, 'startSubscriptionCheckout', customerId, { planId: pro.id })
  account.subscribe(account.sessions().find(({ url }) => url === page.url).id)
  for (const step of [
    [merchant, 'syncSubscription', customerId],
    [merchant, 'changePlan', customerId, { planId: expert.id }],
    [merchant, 'cancelSubscription', customerId, { immediately: false }],
    [merchant, 'resumeSubscription', customerId],
    [merchant, 'getSubscription', customerId],
    [merchant, 'getSubscriptionHistory', customerId],
    [merchant, 'createBillingLink', customerId, { returnUrl: url }],
    [merchant, 'updatePlan', pro.id, { offered: false }],
    [merchant, 'listPlans'],
    [merchant, 'updateSubscriptionSettings', '', { graceDays: 2 }],
    [merchant, 'getSubscriptionSettings'],
    [merchant, 'updateBranding', '', { color: '#123456' }],
    [merchant, 'getBranding'],
  ]) {
    await call(...step)
  }
  const link = await call(merchant, 'createPaymentLink', '', {
    ...order,
    description: 'Mug',
    collect: ['address'],
    maxPayments: 3,
  })
  await fetch(link.url, {
    method: 'POST',
    body: new URLSearchParams({ line1: '1 Test Street', city: 'Test', country: 'DE' }),
  })
  const staff = await joined(tw, 'staff', undefined, { merchantId: merchant.id })
  const invitation = await call(admin, 'createInvitation', '', {
    role: 'owner',
    note: 'Test Owner',
  })
  for (const step of [
    [merchant, 'listInvoices'],
    [merchant, 'updatePaymentLink', link.id, { maxPayments: null }],
    [merchant, 'getPaymentLink', link.id],
    [merchant, 'listPaymentLinks'],
    [admin, 'createRecoveryLink', staff.id],
    [admin, 'listInvitations'],
    [admin, 'revokeInvitation', invitation.id],
    [admin, 'listPeople'],
    [admin, 'listAdminApiKeys'],
    [admin, 'removePerson', staff.id],
  ]) {
    await call(...step)
  }
  await tw.restart({ chains: [] })
  await call(admin, 'listRemovedChains')
  await call(admin, 'closeChain', '', { chain: 'local', reason })
  expect([...untried]).toEqual([])
})

test('/docs shows the reference with no console error and no request to anyone else', async () => {
  const tw = await startTillwatch()
  const page = await openPage('about:blank')
  const origins = new Set()
  page.on('request', (request) => origins.add(new URL(request.url()).origin))

  await page.goto(`${tw.url}/docs`)
  await page.getByRole('heading', { name: 'Tillwatch API' }).waitFor()
  await page.getByRole('heading', { name: 'Create an invoice' }).waitFor()
  await page.getByText('Authorization: Bearer').first().waitFor()

  expect(page.problems).toEqual([])
  expect([...origins]).toEqual([tw.url])
})
