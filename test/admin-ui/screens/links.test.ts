import { expect, test } from 'vitest'
import { submit } from '../../services/payments/links/setup.ts'
import { startWithStripe } from '../../support/cards.ts'
import { browseAs } from '../../support/dashboard-forms.ts'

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
