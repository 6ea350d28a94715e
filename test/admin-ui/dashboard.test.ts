import { describe, expect, test } from 'vitest'
import { SECTIONS } from '../../src/admin-ui/screens/all.ts'
import { raiseAlert } from '../../src/services/kernel/alerts.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { CUSTOMER, startRefunding } from '../services/payments/refunds/setup.ts'
import { startWithStripe } from '../support/cards.ts'
import { usd, useChain } from '../support/chain.ts'
import { startReceiver } from '../support/receiver.ts'
import { startTillwatch } from '../support/server.ts'
import { DATABASES } from '../support/storage.ts'
import { auditTrail, formIn, signedIn } from './setup.ts'

const chain = useChain()

const MARKUP = '"><img src=x>'
const DAY_MS = 86_400_000

const invoicesIn = ({ html }) => [...html.matchAll(/invoices\/(inv_\w+)/g)].map(([, id]) => id)

async function raise(tw, subjectId, message) {
  const alert = { kind: 'stuck_confirmation', merchantId: tw.merchant.id, subjectId, message }
  await inTransaction(tw.context, (work) => raiseAlert(work, alert))
  return (await tw.admin.ok('GET', '/v1/admin/alerts')).data[0]
}

describe.each(DATABASES)('on %s', (database) => {
  test('an overpayment is found, followed and refunded, and what people wrote stays text', async () => {
    const invoice = { reference: MARKUP, description: MARKUP, metadata: { [MARKUP]: MARKUP } }
    const world = await startRefunding(chain, { database, paid: 0, invoice })
    const { tw, address } = world
    const { id } = world.invoice
    const endpoint = { url: (await startReceiver()).url, events: ['*'] }
    await tw.merchant.ok('POST', '/v1/webhook-endpoints', endpoint)
    await tw.merchant.createInvoice({ reference: 'Another' })
    const { transactionHash } = await world.receive(chain.usdc, usd(12))
    const { transfers, exceptions } = await world.seen()
    const alert = await raise(tw, id, MARKUP)
    const admin = await signedIn(tw, tw.admin)

    const upper = (hex) => `0x${hex.slice(2).toUpperCase()}`
    const names = [id, MARKUP, address, upper(address), upper(transactionHash), transfers[0].id]
    for (const q of [...names, ` ${exceptions[0].id} `]) {
      const { to } = await admin.get(`/search?${new URLSearchParams({ q })}`)
      expect(to, q).toBe(`/dashboard/invoices/${id}`)
    }
    const inbox = await admin.get('')
    expect(inbox.text).toMatch(/Alerts 1 .* Payments to review 1 .* 2 USDC Overpaid/)

    const asked = { subject: exceptions[0].id, destination: CUSTOMER, reason: MARKUP }
    const { to } = await admin.act('', 'refundMoney', asked)
    const refundPath = to.replace('/dashboard', '')
    await admin.act(refundPath, 'send')
    await admin.act('', 'dismiss', { subject: alert.id })
    expect((await admin.get('/funds')).text).toContain('12 USDC From 1 invoice')
    await admin.act('/funds', 'sweep', { subject: 'local' })
    for (let round = 0; round < 3; round++) await world.toDepth()
    expect(await world.returned()).toBe(usd(2))
    expect((await admin.get('')).text).toMatch(/Nothing is waiting.* Set up your shop/)
    expect((await admin.get('/funds')).text).toContain('Nothing is waiting')
    expect((await admin.get(`/search?q=${CUSTOMER}`)).to).toBe(to)

    const page = await admin.get(`/invoices/${id}`)
    expect(page.text).toMatch(
      /Refund of 2 USDC Sent.*by Test Admin.*Invoice Paid.*Received 12 USDC.*Invoice Created/,
    )
    expect(page.text).toMatch(/refund.completed delivered.*invoice.paid delivered/)
    expect(page.text, "the other invoice's event").not.toContain('invoice.created')
    const others = ['/invoices', '/alerts', refundPath, `/search?q=x${encodeURIComponent(MARKUP)}`]
    for (const { html } of [
      inbox,
      page,
      ...(await Promise.all(others.map((at) => admin.get(at)))),
    ]) {
      expect(html).toContain('&quot;&gt;&lt;img')
      expect(html).not.toContain('<img src=x')
    }
  })

  test('a form sent many times acts once, and lists are filtered and paged', async () => {
    const { tw } = await startWithStripe({ database })
    const merchant = await signedIn(tw, tw.merchant)
    const form = formIn(await merchant.get('/invoices/new'), 'createLink')
    const send = (amount) => merchant.post('/invoices/new', { ...form, amount, currency: 'usd' })
    const answers = [...(await Promise.all([send('5'), send('5'), send('5')])), await send('5')]
    expect((await send('6')).text).toContain('This form has been sent before')
    const [first, ...twins] = (await tw.merchant.ok('GET', '/v1/invoices')).data
    expect(twins).toEqual([])
    expect(answers.map(({ to }) => to)).toEqual(Array(4).fill(`/dashboard/invoices/${first.id}`))

    await tw.advance(3 * DAY_MS)
    const later = []
    for (let count = 0; count < 26; count++) later.unshift((await tw.merchant.createInvoice()).id)
    await tw.addMerchant()
    const admin = await signedIn(tw, tw.admin)
    const listed = async (query) => invoicesIn(await admin.get(`/invoices?${query}`))
    const yesterday = new Date(tw.now() - DAY_MS).toISOString().slice(0, 10)
    expect(await listed('status=created&reference=')).toEqual(later.slice(0, 25))
    expect((await admin.get('/invoices?status=created')).html).toContain(`cursor=${later[24]}`)
    expect(await listed(`status=created&cursor=${later[24]}`)).toEqual([later[25], first.id])
    expect(await listed(`createdFrom=${yesterday}&cursor=${later[24]}`)).toEqual([later[25]])
    expect(await listed(`createdBefore=${yesterday}`)).toEqual([first.id])
    expect(await listed('status=paid')).toEqual([])
    for (const path of ['/invoices?status=x', '/invoices?reference=%00', '/search?q=%00']) {
      expect((await admin.get(path)).status, path).toBe(422)
    }
  })
})

test("no page or action shows or changes another merchant's data, or lets a merchant be an admin", async () => {
  const world = await startRefunding(chain, { paid: 12, invoice: { reference: 'Private' } })
  const { tw, invoice, address } = world
  const refund = await world.open({ amount: '1.00' })
  const { exceptions, transfers } = await world.seen()
  const made = (path, body) => tw.merchant.ok('POST', path, body)
  const ids = [
    invoice,
    refund,
    exceptions[0],
    await raise(tw, invoice.id, 'Private'),
    await made('/v1/customers', { reference: 'Private' }),
    await made('/v1/orders', { amount: '0', currency: 'USD', reference: 'Private' }),
    await made('/v1/webhook-endpoints', { url: (await startReceiver()).url }),
    await made('/v1/api-keys', {}),
    (await tw.merchant.events())[0],
  ].map(({ id }) => id)
  const state = async () => [
    await tw.merchant.events(),
    await tw.merchant.ok('GET', '/v1/webhook-endpoints'),
    await tw.merchant.ok('GET', '/v1/api-keys'),
    await auditTrail(tw),
  ]
  const before = await state()
  const owner = await signedIn(tw, tw.merchant)
  const stranger = await signedIn(tw, await tw.addMerchant({ name: 'Stranger' }))
  const choice = `?merchant=${tw.merchant.id}`
  const privateText = new RegExp(['Private', 'Test Shop', '12 USDC', ...ids].join('|'))

  for (const page of SECTIONS.flatMap(({ screens }) => screens)) {
    for (const id of page.path.includes(':id') ? ids : ['']) {
      const path = page.path.replace(':id', id).replace(/\/$/, '')
      const { status, html } = await stranger.get(path + choice)
      expect(html, path).not.toMatch(privateText)
      if (id || page.needs === 'admin') expect([403, 404], path).toContain(status)
      if (id && (await owner.get(path)).status !== 200) continue
      for (const action of Object.keys(page.actions ?? {})) {
        const subjects = /Money$|dismiss|revoke|sweep/.test(action) && [ids[2], ids[3], ids[7]]
        for (const subject of subjects || (id ? [ids[8]] : [])) {
          const answer = await stranger.act(path + choice, action, { subject })
          expect([403, 404], `${path} ${action}`).toContain(answer.status)
        }
      }
    }
  }
  for (const q of [...ids, 'Private', address, transfers[0].txHash, CUSTOMER, tw.merchant.id]) {
    expect((await stranger.get(`/search?q=${q}`)).text, q).toContain('Nothing matches')
    const { to, text } = await owner.get(`/search?q=${q}`)
    if (to) expect((await owner.get(to.replace('/dashboard', ''))).status, to).toBe(200)
    else expect(text, q).toMatch(/Invoices .* Order .* Customer/)
  }

  for (const [path, actions] of Object.entries({
    '': ['keepMoney', 'dismiss'],
    '/funds': ['sweep'],
    [`/invoices/${invoice.id}`]: ['refund', 'forceComplete', 'refundMoney'],
    [`/refunds/${refund.id}`]: ['send', 'record', 'hold', 'release', 'cancel', 'redirect', 'fail'],
  })) {
    expect((await owner.get(path)).html).not.toContain('name="_action"')
    for (const action of actions) {
      expect((await owner.act(path, action, { subject: ids[2] })).status, action).toBe(403)
    }
  }
  expect(await state()).toEqual(before)
})

test("an admin narrowed to a merchant sees only theirs, and acts under the admin's own name", async () => {
  const { tw } = await startWithStripe()
  const invoice = await tw.merchant.createInvoice()
  const other = await tw.addMerchant()
  const admin = await signedIn(tw, tw.admin)
  expect((await admin.get('/invoices/new')).text).toContain('Choose a merchant')
  expect(invoicesIn(await admin.get('/invoices'))).toEqual([invoice.id])
  expect(invoicesIn(await admin.get(`/invoices?merchant=${other.id}`))).toEqual([])

  const link = { amount: '7.00', currency: 'USD', description: 'For the merchant alone' }
  const { to } = await admin.act(`/invoices/new?merchant=${tw.merchant.id}`, 'createLink', link)
  const [{ id }] = (await tw.merchant.ok('GET', '/v1/invoices')).data
  expect(to).toBe(`/dashboard/invoices/${id}?merchant=${tw.merchant.id}`)
  expect(await auditTrail(tw)).toEqual([
    expect.objectContaining({
      actor: 'Test Admin',
      action: 'createInvoice',
      subjectId: id,
      details: { merchantId: tw.merchant.id, fields: Object.keys(link) },
    }),
  ])
})

test('a refusal shows its cause with what was typed, and a reason and a tick are required', async () => {
  const { tw, invoice } = await startRefunding(chain)
  const admin = await signedIn(tw, tw.admin)
  const path = `/invoices/${invoice.id}`
  const refused = await admin.act(path, 'refund', { amount: '10.01', reason: MARKUP })
  expect(refused.status).toBe(422)
  expect(refused.html).toMatch(/<dialog[^>]* open.*value="10.01" aria-invalid.*value="&quot;&gt;/)
  expect(refused.text).toContain('more than the 10.00 USD that can be refunded')
  expect((await admin.act(path, 'cancel')).text).toMatch(/Cannot cancel .* paid/)

  for (const action of ['cancel', 'forceComplete', 'refund']) {
    expect((await admin.act(path, action, { reason: ' ' })).text).toContain('The reason ')
    const unticked = { ...formIn(refused, 'refund'), _action: action, reason: 'Why' }
    expect((await admin.post(path, unticked)).text).toContain(
      'The confirmation box must be ticked.',
    )
  }
  expect(await auditTrail(tw)).toEqual([])
})

test('a new secret is shown once, and is in no cookie', async () => {
  const tw = await startTillwatch()
  const merchant = await signedIn(tw, tw.merchant)
  const send = () => merchant.act('/keys', 'create', { _key: 'one-rendering-of-the-form' })
  const [secret] = /tw_merchant_\w{48}/.exec((await send()).text)
  const again = await send()
  const next = await merchant.get('/keys')
  expect(next.text).toContain('shown only once')
  expect([again.html, again.to, next.html, ...merchant.cookies].join()).not.toContain(secret)
  expect((await tw.merchant.ok('GET', '/v1/api-keys')).data).toHaveLength(2)
})
