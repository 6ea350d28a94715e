import { parse } from 'csv-parse/sync'
import { describe, expect, test } from 'vitest'
import { BRANDING } from '../../../src/sandbox/shop/catalogue.ts'
import { startWithStripe } from '../../support/cards.ts'
import { useChain } from '../../support/chain.ts'
import { browseAs } from '../../support/dashboard-forms.ts'
import { startReceiver } from '../../support/receiver.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'

const chain = useChain()

const MARKUP = '<img src=x>'
const DAY_MS = 86_400_000
const CONFIRMED = { confirmation: 'on' }

async function paidByCard({ tw, account, startCard, settle }, fields) {
  const invoice = await tw.merchant.createInvoice(fields)
  account.pay(await startCard(invoice))
  await settle()
  return invoice
}

describe.each(DATABASES)('on %s', (database) => {
  test('a merchant sees their customers, subscribers, charts and exports, and no other does', async () => {
    const world = await startWithStripe({ database })
    const { tw, account } = world
    const own = await browseAs(tw, tw.merchant)
    const other = await browseAs(tw, await tw.addMerchant())
    const { id } = await tw.merchant.ok('POST', '/v1/customers', { reference: MARKUP })
    const topUp = { customerId: id, purpose: 'top_up', amount: '1250.00', reference: '=1+1' }
    const invoice = await paidByCard(world, topUp)
    const plan = { name: MARKUP, role: 'PRO', stripePriceId: account.createPrice().id }
    await own.submit('/subscribers', 'createPlan', plan)
    await tw.merchant.ok('POST', `/v1/customers/${id}/subscription/trial`)

    for (const [path, shown] of Object.entries({
      '/customers': `${MARKUP} 1,250.00 USD`,
      [`/customers/${id}`]: /Available in USD 1,250.00.*App trialing.*\+1,250.00.*Trial started/,
      '/subscribers?status=app_trialing': `${MARKUP} ${MARKUP} App trialing Until`,
      '/charts': 'Volume in USD 1,250.00 USD Invoices paid 1 Conversion 100%',
    })) {
      const page = await own.get(path)
      expect(page.text).toMatch(shown)
      expect(page.html).not.toContain(MARKUP)
      expect((await other.get(path)).text).not.toMatch(/1,250|img/)
    }
    expect((await other.get(`/customers/${id}`)).status).toBe(404)
    expect((await own.get('/customers?reference=x')).text).toContain('No customer has this')
    expect((await own.get('/subscribers?status=active')).text).toContain('No subscribers')
    expect((await own.submit('/subscribers', 'withdraw')).text).toMatch(/every month.*Withdrawn/)

    const admin = await browseAs(tw, tw.admin)
    const linesOf = async (viewer, path) =>
      parse((await viewer.get(path)).html, { bom: true, columns: true })
    for (const path of ['/export/invoices', '/export/ledger']) {
      const line = { invoice: invoice.id, reference: "'=1+1", amount: '1250.00' }
      expect(await linesOf(own, path)).toContainEqual(expect.objectContaining(line))
      expect(await linesOf(admin, path)).toEqual(await linesOf(own, path))
      expect(await linesOf(other, `${path}?merchant=${tw.merchant.id}`)).toEqual([])
    }
    const day = (days) =>
      new Date(Date.parse(invoice.createdAt) + days * DAY_MS).toJSON().slice(0, 10)
    expect(await linesOf(own, `/export/invoices?from=${day(0)}&to=${day(0)}`)).toHaveLength(1)
    expect(await linesOf(own, `/export/invoices?to=${day(-1)}`)).toEqual([])
    expect(await linesOf(own, `/export/ledger?from=${day(2)}`)).toEqual([])

    await tw.advance(2 * DAY_MS)
    const later = await browseAs(tw, tw.merchant)
    expect((await later.get('/charts')).text).toContain('No invoices in this period')
    expect((await later.get('/charts?period=7_days')).text).toMatch(/Day USD .* 1,250.00 .* 0.00/)
  })
})

test('an export goes on past its first page', async () => {
  const { tw } = await startWithStripe()
  const made = await Promise.all(Array.from({ length: 101 }, () => tw.merchant.createInvoice()))
  const { html } = await (await browseAs(tw, tw.merchant)).get('/export/invoices')
  const lines = parse(html, { bom: true, columns: true })
  expect(lines.map(({ invoice }) => invoice).reverse()).toEqual(made.map(({ id }) => id).sort())
})

test('an order is completed or failed from its page, once that is confirmed', async () => {
  const { tw, account, settle } = await startWithStripe()
  const own = await browseAs(tw, tw.merchant)
  const other = await browseAs(tw, await tw.addMerchant())
  for (const [action, outcome] of Object.entries({ complete: 'Paid', fail: 'Cancelled' })) {
    const fields = { amount: '12.00', currency: 'USD', description: MARKUP }
    const path = `/orders/${(await tw.merchant.ok('POST', '/v1/orders', fields)).id}`
    await tw.merchant.ok('POST', `/v1${path}/pay`)
    account.pay(account.sessions().at(-1).id)
    await settle()

    expect((await own.get('/orders')).text).toContain(`${MARKUP} 12.00 USD In progress Authorized`)
    expect((await other.get(path)).status).toBe(404)
    expect((await own.submit(path, action, { reason: 'Checked' })).status).toBe(422)
    await own.submit(path, action, { reason: 'Checked', ...CONFIRMED })
    await settle()
    expect((await own.get(path)).text).toMatch(new RegExp(`Payment ${outcome}.*Checked Merchant`))
  }
  expect((await other.get('/orders')).text).toContain('No orders yet')
})

test('an endpoint is added, logged, resent to, changed, rotated, disabled and deleted', async () => {
  const { tw } = await startWithStripe()
  const receiver = await startReceiver()
  const own = await browseAs(tw, tw.merchant)
  const other = await browseAs(tw, await tw.addMerchant())
  const secretIn = ({ text }) => /whsec_\S+/.exec(text)?.[0]
  const fields = { url: receiver.url, events: 'invoice.created' }

  expect((await own.submit('/webhooks', 'create', { url: fields.url })).text).toContain(
    'not be empty',
  )
  const secret = secretIn(await own.submit('/webhooks', 'create', fields))
  const [{ id }] = (await tw.merchant.ok('GET', '/v1/webhook-endpoints')).data
  const path = `/webhooks/${id}`
  expect(secret).toBeDefined()
  expect(secretIn(await own.get(path))).toBeUndefined()
  expect((await other.get(path)).status).toBe(404)
  expect((await other.get('/webhooks')).text).toContain('No endpoints yet')

  receiver.answer(500, MARKUP)
  await tw.merchant.createInvoice()
  await tw.work()
  expect((await own.get(path)).text).toMatch(/invoice.created \S+ 500 Retry at .* <img src=x>/)
  receiver.respond = (response) => response.writeHead(302, { location: MARKUP }).end()
  await own.submit(path, 'resend')
  await tw.work()
  expect(receiver.types()).toEqual(['invoice.created', 'invoice.created'])
  expect((await own.get(path)).text).toMatch(/302 Redirect not followed: .*?<img src=x> Retry/)

  await own.submit(path, 'edit', { ...fields, events: '*' })
  expect(secretIn(await own.submit(path, 'rotate')) ?? secret).not.toBe(secret)
  await own.submit(path, 'disable')
  expect((await own.get('/webhooks')).text).toContain(`${receiver.url} All Disabled`)
  expect((await own.submit(path, 'resend')).text).toContain('That endpoint is disabled.')
  expect((await own.submit(path, 'enable')).text).toContain('Endpoint Enabled')
  expect((await own.submit(path, 'delete')).status).toBe(422)
  expect((await own.submit(path, 'delete', CONFIRMED)).text).toContain('No endpoints yet')
})

test("keys are made for whoever is in view, and an admin's deeds are in the audit log", async () => {
  const tw = await startTillwatch()
  const [own, admin] = [await browseAs(tw, tw.merchant), await browseAs(tw, tw.admin)]
  const create = async (viewer, path) =>
    /tw_[a-z]+_[0-9a-f]{48}/.exec((await viewer.submit(path, 'create')).text)[0]
  const asMerchant = `/keys?merchant=${tw.merchant.id}`

  expect(await create(admin, '/keys?kind=admin')).toMatch(/^tw_admin/)
  expect(await create(admin, asMerchant)).toMatch(/^tw_merchant/)
  const key = await create(own, '/keys')
  expect((await tw.client(key).get('/v1/merchant')).body.id).toBe(tw.merchant.id)
  expect((await own.submit('/keys', 'revoke')).status).toBe(422)
  const { text } = await own.submit('/keys', 'revoke', CONFIRMED)
  expect(text).toContain(`…${key.slice(-4)} Revoked`)
  expect((await tw.client(key).get('/v1/merchant')).status).toBe(401)

  await tw.admin.ok('POST', '/v1/api-keys', { reason: MARKUP })
  expect((await admin.get('/audit')).text).toContain(`${MARKUP} Test Admin`)
  const filtered = (await admin.get(`/audit?subjectId=${tw.merchant.id}`)).text
  expect(filtered.match(/Create [a-z ]+ key/g)).toEqual(['Create merchant api key'])
  for (const path of ['/audit', '/chains']) expect((await own.get(path)).status).toBe(403)
  expect((await admin.get('/chains')).text).toContain('No network is set up')

  for (const [path, cause] of Object.entries({
    '/charts?period=year': 'must be 7_days or 30_days',
    '/subscribers?status=gone': 'is not a known status',
    '/export/ledger?from=2026-02-30': 'must be a date',
    '/export/invoices?from=2026-02-02&to=2026-02-01': 'must not be before',
  })) {
    expect(await own.get(path)).toMatchObject({ status: 422, text: expect.stringContaining(cause) })
  }
})

test('settings, branding and Stripe keys are saved, and a bad value is named', async () => {
  const { tw, simulator } = await startWithStripe()
  const merchant = await tw.addMerchant()
  const own = await browseAs(tw, merchant)
  const save = async (action, fields) => (await own.submit('/settings', action, fields)).text
  const file = (bytes) => new File([bytes], 'logo.png')

  expect(await save('business', { name: 'A', tolerance: '10.5' })).toContain('from 0 to 10')
  await save('business', { name: MARKUP, tolerance: '0.29' })
  expect(await merchant.ok('GET', '/v1/merchant')).toMatchObject({
    name: MARKUP,
    underpaymentToleranceBps: 29,
  })

  expect(await save('branding', { logo: file('<svg/>') })).toContain('must be a PNG')
  expect(await save('branding', { logo: file(Buffer.alloc(45_001)) })).toContain('at most 45000')
  const png = Buffer.from(BRANDING.logo, 'base64')
  await save('branding', { logo: file(png) })
  await save('branding', { color: '#112233', logo: new File([], '') })
  const { color, logoUrl } = await merchant.ok('GET', '/v1/branding')
  expect(color).toBe('#112233')
  expect(Buffer.from(await (await fetch(logoUrl)).arrayBuffer())).toEqual(png)
  await save('branding', { color, noColor: 'on', noLogo: 'on' })
  expect(await merchant.ok('GET', '/v1/branding')).toMatchObject({ color: null, logoUrl: null })

  const before = (await own.get('/settings')).text
  expect(before).toMatch(/Not connected.*payment_intent\.succeeded/)
  const { secretKey, publishableKey, webhookSecret } = simulator.createAccount()
  const keys = { secretKey, publishableKey, webhookSecret }
  const refused = await own.submit('/settings', 'stripe', { ...keys, publishableKey: 'pk_live_1' })
  expect(refused.text).toContain('must be a live key if')
  const saved = await own.submit('/settings', 'stripe', keys)
  expect(saved.text).toContain('Test mode')
  expect(before).toContain((await merchant.ok('GET', '/v1/stripe-account')).webhookUrl)
  for (const secret of [secretKey, webhookSecret])
    expect(refused.html + saved.html).not.toContain(secret)
})

test('chain health tells a chain that is unread, current, stalled or behind', async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  const admin = await browseAs(tw, tw.admin)
  const health = async () => (await admin.get('/chains')).text

  expect(await health()).toContain('Not read yet')
  await tw.watch()
  expect(await health()).toContain('Up to date')
  await tw.advance(10 * 60_000)
  expect(await health()).toContain('Stalled')
  await chain.mine()
  await tw.watch()
  expect(await health()).toContain('Behind')
  expect(await health()).not.toContain(chain.rpcUrl)
})
