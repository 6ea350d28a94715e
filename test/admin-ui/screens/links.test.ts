import { expect, test } from 'vitest'
import { submit } from '../../services/payments/links/setup.ts'
import { startWithStripe } from '../../support/cards.ts'
import { useChain } from '../../support/chain.ts'
import { browseAs } from '../../support/dashboard-forms.ts'
import { startTillwatch } from '../../support/server.ts'
import { joined, signedIn } from '../setup.ts'

const chain = useChain()

test('a merchant makes a link, shares it, sees its sale, restocks it and switches it off', async () => {
  const { tw } = await startWithStripe()
  const dashboard = await browseAs(tw, tw.merchant)
  const fields = { description: 'Mug <b>', currency: 'EUR', maxPayments: '2', collect: 'email' }
  const noPrice = await dashboard.submit('/links/new', 'createLink', fields)
  expect([noPrice.status, noPrice.text]).toEqual([422, expect.stringContaining('is required')])

  const made = await dashboard.submit('/links/new', 'createLink', { ...fields, amount: '25,50' })
  const [link] = (await tw.merchant.ok('GET', '/v1/payment-links')).data
  expect(link).toMatchObject({ amount: '25.50', maxPayments: 2, collect: ['email'] })
  expect(made.html).not.toContain('<b>')
  expect(made.text).toContain(`<a href="${link.url}" data-tillwatch`)
  expect(made.text).toContain(`<script src="${tw.url}/embed.js"`)
  expect(made.text).toMatch(/Links work only on the computer.*No site is allowed/)
  const path = `/links/${link.id}`
  expect((await dashboard.get(`${path}?download=qr`)).html).toMatch(/^<svg xmlns=/)

  await submit(link, { email: 'buyer@shop.example' })
  const restocked = await dashboard.submit(path, 'changeLink', {
    description: 'Mug',
    maxPayments: '9',
  })
  expect(restocked.text).toMatch(/Being paid 1 Left 8.*buyer@shop.example 25.50 EUR/)
  await dashboard.submit(path, 'switchOff')
  expect((await dashboard.get('/links')).text).toContain('Mug 25.50 EUR 0 of 9 Switched off')

  const named = { ...fields, pricing: 'named', amount: '3', minAmount: '1,5' }
  expect((await dashboard.submit('/links/new', 'createLink', named)).text).toContain(
    'From 1.50 EUR',
  )
})

test('staff make and change links, and a read-only person is told who can', async () => {
  const { tw } = await startWithStripe()
  const [staff, reader] = [await joined(tw, 'staff'), await joined(tw, 'read_only')]
  const fields = { description: 'Mug', currency: 'USD', amount: '5' }
  const { to } = await staff.act('/links/new', 'createLink', fields)
  const [path] = /\/links\/\w+/.exec(to)
  expect((await staff.act(path, 'switchOff')).status).toBe(303)

  expect((await reader.get(path)).text).toMatch(/Switched off.*Only an owner or staff can do this/)
  expect((await reader.act(path, 'switchOn')).status).toBe(403)
  expect((await reader.act('/links/new', 'createLink', fields)).status).toBe(403)
})

test('a link that buyers cannot pay says so, for as long as that lasts', async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  const fields = { description: 'Mug', amount: '5', currency: 'CHF' }
  const { id } = await tw.merchant.ok('POST', '/v1/payment-links', fields)
  const page = async () => (await (await signedIn(tw, tw.merchant)).get(`/links/${id}`)).text
  expect(await page()).toMatch(/Cannot be paid.*Buyers cannot pay.*no USD\/CHF rate/)
  await tw.restart({ rates: { fixed: { 'CHF/USD': '1.2' } } })
  expect(await page()).not.toMatch(/cannot/i)
})
