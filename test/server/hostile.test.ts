import { once } from 'node:events'
import { request } from 'node:http'
import Stripe from 'stripe'
import { expect, test } from 'vitest'
import { SECTIONS } from '../../src/admin-ui/screens/all.ts'
import { raiseAlert } from '../../src/services/kernel/alerts.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { signedIn } from '../admin-ui/setup.ts'
import { useChain } from '../support/chain.ts'
import { fundedOperator } from '../support/operator.ts'
import { startReceiver } from '../support/receiver.ts'
import { startSmtp } from '../support/smtp.ts'
import { queryPostgres } from '../support/storage.ts'
import { everyRow, ROUTES, servedOutsideApi, startFurnished } from './access-setup.ts'

const KIB = 1024
const NESTED = `{"a":${'['.repeat(30_000)}${']'.repeat(30_000)}}`

const chain = useChain()

/** Sends a request's head, with a length that its body never reaches. */
function announce(url, method, bytes, headers) {
  const upload = request(url, { method, headers: { 'content-length': bytes, ...headers } })
  upload.on('error', () => undefined).flushHeaders()
  return upload
}

async function statusOf(upload) {
  const [{ statusCode }] = await once(upload, 'response')
  upload.destroy()
  return statusCode
}

test('every route that reads a body refuses a large or deep one, and survives a hang-up', async () => {
  const { tw, own, links, account } = await startFurnished(chain)
  const { cookies } = await signedIn(tw, tw.admin)
  const cookie = [...cookies].map((pair) => pair.join('=')).join('; ')
  const [before, logged] = [await everyRow(tw), tw.logs.length]

  for (const route of ROUTES.filter(({ method }) => method !== 'get')) {
    const [method, path] = [route.method.toUpperCase(), route.path.replace('{id}', own.invoices.id)]
    const client = tw[route.roles[0]]
    const headers = { authorization: `Bearer ${client.apiKey}` }
    const large = await statusOf(announce(tw.url + path, method, 64 * KIB + 1, headers))
    const { body } = await client.call(method, path, NESTED, { 'idempotency-key': 'k' })
    expect.soft([large, body.detail], route.name).toEqual([413, expect.stringContaining('nested')])
  }

  const stripeUrl = `${tw.url}/stripe/webhooks/${tw.merchant.id}`
  const forms = {
    '/refund/:token': [links.claim, 64 * KIB],
    '/billing/:token': [links.billing, 64 * KIB],
    '/buy/:id': [own['payment-links'].url, 64 * KIB],
    '/dashboard/join/:token': [links.invitation, KIB * KIB],
    '/stripe/webhooks/:merchantId': [stripeUrl, KIB * KIB],
  }
  // The card buttons have no body, and none is read.
  for (const name of servedOutsideApi(tw).filter((name) => /^POST (?!\/pay\/)/.test(name))) {
    const pattern = name.slice('POST '.length)
    const inDashboard = `${tw.url}${pattern.replace(':id', own.invoices.id)}?merchant=${tw.merchant.id}`
    const [url, limit] = forms[pattern] ?? [inDashboard, KIB * KIB]
    expect.soft(await statusOf(announce(url, 'POST', limit + 1, { cookie })), name).toBe(413)
    const nested = await fetch(url, {
      method: 'POST',
      headers: { cookie },
      body: NESTED,
      redirect: 'manual',
    })
    expect.soft(nested.status, name).toBeLessThan(500)
    await nested.text()
  }

  for (const url of [links.claim, links.billing, stripeUrl, `${tw.url}/dashboard/sign-in`]) {
    const upload = announce(url, 'POST', 100, { expect: '100-continue' })
    await once(upload, 'continue')
    await new Promise((resolve) => upload.write('cut=short', resolve))
    upload.destroy()
  }

  // A merchant knows their own signing secret, so a good signature says nothing of the body.
  const typeless = '{"id":"evt_1","type":{"toString":1}}'
  for (const payload of [NESTED, 'null', '{"id":{"toString":1}}', '{"id":["evt_1"]}', typeless]) {
    const signature = Stripe.webhooks.generateTestHeaderString({
      payload,
      secret: account.webhookSecret,
    })
    const response = await fetch(stripeUrl, {
      method: 'POST',
      headers: { 'stripe-signature': signature },
      body: payload,
    })
    expect.soft((await response.json()).status, payload.slice(0, 40)).toBe(400)
  }

  expect(await everyRow(tw)).toEqual(before)
  await tw.restart()
  expect(tw.logs.slice(logged)).toEqual([])
})

const PAGE_FILTERS = 'q cursor status kind chain period reference subjectId from to'.split(' ')

test('NUL, which PostgreSQL cannot take, fails no route or page from a filter or a form', async () => {
  const { tw, own, links } = await startFurnished(chain, { database: 'postgres' })
  const nulIn = (names) => new URLSearchParams(names.map((name) => [name, 'a\0']))

  for (const route of ROUTES.filter(({ query }) => query)) {
    const path = route.path.replace('{id}', (own[route.path.split('/')[2]] ?? tw.merchant).id)
    const names = Object.keys(route.query.shape)
    const { body } = await tw[route.roles[0]].get(`${path}?${nulIn(names)}`)
    expect.soft(new Set(body.errors?.map(({ field }) => field)), route.name).toEqual(new Set(names))
  }

  const admin = await signedIn(tw, tw.admin)
  for (const { path } of SECTIONS.flatMap(({ screens }) => screens)) {
    const url = `${path.replace(':id', '%00').replace(/\/$/, '')}?merchant=${tw.merchant.id}`
    expect.soft((await admin.get(`${url}&${nulIn(PAGE_FILTERS)}`)).status, path).toBeLessThan(500)
  }

  const body = nulIn(['pay', 'qr', 'step', 'action', 'plan', 'destination', 'confirmed'])
  for (const [name, link] of Object.entries(links)) {
    for (const init of [{}, { method: 'POST', body }]) {
      const response = await fetch(`${link}?${body}`, init)
      await response.text()
      expect.soft(response.status, name).toBeLessThan(500)
    }
  }
})

const PASSWORD = 'hunter2hunter2hunter2'
const ALERT_SECRET = `whsec_${btoa('a secret for the alerts to be signed')}`

test('when mail, webhooks, Stripe and the database all fail, no secret is written or shown', async () => {
  const { operatorKey } = await fundedOperator(chain)
  const alerts = await startReceiver()
  alerts.answer(500)
  const { tw, account, receiver, links, own, settle } = await startFurnished(chain, {
    database: 'postgres',
    operatorKey,
    chains: [chain.config({ rpcUrls: [`${chain.rpcUrl}/?key=${PASSWORD}`] })],
    smtp: (await startSmtp()).settingsWith(PASSWORD),
    monitoring: {
      webhook: { url: `${alerts.url}/${PASSWORD}`, secret: ALERT_SECRET },
      email: 'ops@shop.example',
      scrapeToken: PASSWORD,
    },
  })
  const { merchant, admin } = tw
  const dashboard = await signedIn(tw, admin)
  const shown = []
  const keys = {
    secretKey: `sk_test_${PASSWORD}`,
    publishableKey: account.publishableKey,
    webhookSecret: account.webhookSecret,
  }
  const settings = `/settings?merchant=${merchant.id}`

  receiver.answer(500)
  await merchant.createInvoice()
  const refused = await dashboard.act(settings, 'stripe', keys)
  const saved = await dashboard.act(settings, 'stripe', { ...keys, secretKey: account.secretKey })
  expect([refused.status, saved.status]).toEqual([422, 303])
  shown.push(refused.html, saved.headers.getSetCookie())
  shown.push((await merchant.call('PUT', '/v1/stripe-account', keys)).body)
  const newKey = await admin.post(
    `/v1/admin/merchants/${merchant.id}/api-keys`,
    {},
    { 'idempotency-key': 'k' },
  )
  await merchant.ok('POST', `/v1/invoices/${own.invoices.id}/card-payment`)
  await admin.ok('POST', '/v1/admin/sweeps', { chain: chain.id })
  const alert = { kind: 'stripe_keys', merchantId: merchant.id, subjectId: merchant.id }
  await inTransaction(tw.context, (work) => raiseAlert(work, { ...alert, message: 'Refused' }))
  await settle()
  const [{ client_secret: clientSecret }] = account.intents()
  const stored = JSON.stringify(await everyRow(tw), (_, value) =>
    typeof value === 'bigint' ? `${value}` : value,
  )

  // Drizzle's error for a failed query quotes its values.
  const rename = (from, to) =>
    queryPostgres(tw.config.database, `alter table ${from} rename to ${to}`)
  await rename('merchants', 'gone')
  await rename('invoices', 'lost')
  await rename('invitations', 'missing')
  for (const link of Object.values(links)) {
    const response = await fetch(link)
    expect(response.status).toBe(500)
    shown.push(await response.text())
  }
  const failures = [
    await dashboard.get(settings),
    await merchant.invoice(own.invoices).catch(String),
  ]
  expect(JSON.stringify(failures)).toMatch(/"status":500.*internal_error/)
  await rename('gone', 'merchants')
  await rename('lost', 'invoices')
  const metrics = (await tw.client(PASSWORD).get('/metrics')).body
  expect(metrics).toContain('route="/refund/:token"')

  const log = JSON.stringify(tw.logs)
  for (const failure of [
    'Mail not sent',
    'Webhook not delivered',
    'did not take an alert',
    'Failed query',
  ]) {
    expect(log).toContain(failure)
  }
  const sent = [...alerts.requests, ...receiver.requests].map(({ body }) => body)
  const places = {
    log,
    stored,
    metrics,
    answers: JSON.stringify([shown, failures]),
    sent: sent.join(),
  }
  const secrets = {
    PASSWORD,
    ALERT_SECRET,
    operatorKey,
    clientSecret,
    merchantKey: merchant.apiKey,
    adminKey: admin.apiKey,
    newKey: newKey.body.apiKey,
    stripeKey: account.secretKey,
    stripeWebhookSecret: account.webhookSecret,
    webhookSecret: own['webhook-endpoints'].secret,
    cookie: dashboard.cookies.get('tillwatch_session'),
    claimLink: links.claim,
    billingLink: links.billing,
  }
  for (const [place, text] of Object.entries(places)) {
    const found = Object.keys(secrets).filter((name) => text.includes(secrets[name].slice(-16)))
    expect.soft(found, place).toEqual([])
  }
  expect(log + metrics).not.toContain(own.invoices.id)
})
