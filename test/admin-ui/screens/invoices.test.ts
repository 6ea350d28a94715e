import { expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { startPaying } from '../../support/paying.ts'
import { startTillwatch } from '../../support/server.ts'
import { joined, signedIn } from '../setup.ts'

const chain = useChain()

test('staff sell at the counter and by invoice, and someone who only looks is told who can', async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  const [staff, reader] = [await joined(tw, 'staff'), await joined(tw, 'read_only')]
  const price = { amount: '25,50', currency: 'EUR' }

  const { to } = await staff.act('/invoices/new', 'createLink', price)
  const { html, text } = await staff.get(to.replace('/dashboard', ''))
  expect(text).toMatch(/25.50 EUR.*Checkout link.*Links work only on the computer/)
  expect(html).toContain('QR code of the checkout link')
  expect((await staff.get('/invoices/new')).text).not.toMatch(/card|GBP/i)

  const sale = (await staff.act('/pos', 'charge', price)).to.replace('/dashboard', '')
  for (const path of ['/pos', sale, '/invoices', '/invoices/new'])
    expect((await reader.get(path)).text, path).toContain('Only an owner or staff can do this.')
  expect((await reader.act('/pos', 'charge', price)).status).toBe(403)
  expect((await staff.act(sale, 'cancel')).status).toBe(303)
  expect((await staff.get('/settings')).text).toContain('Zone UTC Save time zone Only an owner')
})

test('decisions about money are shown to all with who can take them, and a claim link is not', async () => {
  const { tw, invoice, address, seen } = await startPaying({ chains: [chain.config()] })
  const [staff, key] = [await joined(tw, 'staff'), await signedIn(tw, tw.merchant)]
  const path = `/invoices/${invoice.id}`
  await chain.pay(chain.usdc, address, usd(4))
  await chain.mine(2)
  await seen()
  expect((await staff.get(path)).text).toContain(
    'Cancel invoice Only an owner can do this. Accept as paid Only an owner can do this.',
  )
  expect((await key.get(path)).text).toContain('Accept as paid Only an owner, or an admin key')

  await key.act(path, 'cancel')
  const claim = `${tw.url}/refund/`
  expect((await key.get(path)).text).toContain(claim)
  const { html, text } = await staff.get(path)
  expect(html).not.toContain(claim)
  expect(text).toMatch(/Keep Only an owner.*Show the claim link Only an owner/)
})

test("an invoice from a payment link shows the buyer's name and address, and leads to the link", async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  const terms = {
    description: 'Mug',
    amount: '9.00',
    currency: 'USD',
    collect: ['name', 'address'],
  }
  const link = await tw.merchant.ok('POST', '/v1/payment-links', terms)
  const address = {
    line1: '1 Test Street',
    postalCode: '12345',
    city: 'Testville',
    country: 'Malta',
  }
  const body = new URLSearchParams({ name: '<b>Test Buyer', ...address })
  const { headers } = await fetch(link.url, { method: 'POST', body, redirect: 'manual' })
  const [id] = /inv_\w+/.exec(headers.get('location'))

  const { html, text } = await (await signedIn(tw, tw.merchant)).get(`/invoices/${id}`)
  expect(text).toContain('&lt;b&gt;Test Buyer Postal address 1 Test Street 12345 Testville Malta')
  expect(html).toContain(`href="/dashboard/links/${link.id}"`)
})
