import { expect, onTestFinished, test } from 'vitest'
import {
  countStatuses,
  from,
  startSelling,
  submit,
  view,
} from '../../services/payments/links/setup.ts'
import { useChain } from '../../support/chain.ts'
import { startRedis } from '../../support/redis.ts'

const chain = useChain()

const BUYER = {
  email: 'r&d@shop.example',
  name: 'Test <Buyer>',
  line1: '1 Test Street',
  city: 'Testville',
  country: 'Germany',
}

test("looking creates nothing, and the form makes an invoice with the link's terms and the buyer's details", async () => {
  const s = await startSelling(chain)
  const terms = { metadata: { sku: 'mug-1' }, successUrl: 'https://shop.example/thanks' }
  const link = await s.createLink({ ...terms, collect: ['email', 'name', 'address'] })
  expect((await view(link, { 'accept-language': 'de' })).html).toContain('Weiter zur Zahlung')
  expect((await fetch(link.url, { method: 'HEAD' })).status).toBe(200)
  expect(await s.invoices()).toEqual([])

  const order = await submit(link, { ...BUYER, amount: '0.01' })
  const invoice = await s.tw.merchant.invoice(order)
  expect([order.status, order.headers.get('location')]).toEqual([303, invoice.checkoutUrl])
  expect(invoice).toMatchObject({
    ...terms,
    amount: '10.00',
    description: 'Blue mug',
    paymentLinkId: link.id,
    customerEmail: 'r&d@shop.example',
    customerName: 'Test <Buyer>',
    customerAddress: { line1: '1 Test Street', line2: null, city: 'Testville', country: 'Germany' },
  })
  for (const url of [link.url, invoice.checkoutUrl])
    expect((await view({ url })).html).not.toMatch(/Buyer|Testville|d@shop|mug-1/)
})

test('a bad field shows the form again with what was typed and the cause', async () => {
  const s = await startSelling(chain)
  const link = await s.createLink({ amount: null, minAmount: '5', collect: ['email', 'name'] })
  const good = { ...BUYER, amount: '25,50' }
  for (const [fields, cause] of [
    [{ amount: '' }, 'Please fill this in.'],
    [{ amount: '4,99' }, 'at least 5.00 USD'],
    [{ amount: '-7' }, 'Enter a number'],
    [{ amount: '1e3' }, 'Enter a number'],
    [{ amount: '1,000' }, 'two ways'],
    [{ amount: '7.1234' }, 'more decimal places'],
    [{ amount: '9'.repeat(16) }, 'too large'],
    [{ email: 'a@shop.example\r\nBcc: b@shop.example' }, 'Enter an e-mail address'],
    [{ email: 'a@shop.example,b' }, 'Enter an e-mail address'],
    [{ email: `${'a'.repeat(200)}@shop.example` }, 'at most 200'],
  ]) {
    const { status, html } = await submit(link, { ...good, ...fields })
    expect([status, /role="alert">([^<]*)/.exec(html)?.[1]]).toEqual([
      422,
      expect.stringContaining(cause),
    ])
    expect(html).toContain('value="Test &lt;Buyer&gt;"')
  }
  expect((await fetch(link.url, { method: 'POST', body: '{"amount": 7}' })).status).toBe(422)
  const anyAmount = await s.createLink({ amount: null, minAmount: '0' })
  expect((await submit(anyAmount, { amount: '0' })).html).toContain('more than zero')
  expect(await s.invoices()).toEqual([])

  const order = await submit(link, { ...good, name: 'A\0B', email: 'a@müller.example' })
  expect(await s.tw.merchant.invoice(order)).toMatchObject({
    amount: '25.50',
    customerName: 'A B',
    customerEmail: 'a@xn--mller-kva.example',
    customerAddress: null,
  })
})

test('a link can be free or priced in an asset, and says when it is off or cannot be paid', async () => {
  const s = await startSelling(chain)
  const free = await s.createLink({ amount: '0.00', maxPayments: 1 })
  const gift = await fetch(free.url, { method: 'POST', redirect: 'manual' })
  expect([gift.status, (await s.invoices())[0].status]).toEqual([303, 'paid'])
  expect((await view(free)).html).toContain('Sold out')

  const link = await s.createLink({ amount: null, currency: 'eth' })
  const { paymentOptions } = await s.tw.merchant.invoice(await submit(link, { amount: '0,005' }))
  expect(paymentOptions).toMatchObject([{ asset: 'ETH', amount: '0.005' }])
  await s.change(link, { active: false })
  const off = await submit(link, { amount: '1' })
  expect([off.status, off.html]).toEqual([409, expect.stringContaining('switched this link off')])

  const noRate = await submit(await s.createLink({ currency: 'JPY' }))
  expect([noRate.status, noRate.html]).toEqual([503, expect.stringContaining('cannot take this')])
  const missing = await view({ url: link.url.slice(0, -1) })
  expect([missing.status, missing.html]).toEqual([404, expect.stringContaining('link not found')])
})

test('a client, a link and the page each have a limit, which Redis keeps over a restart', async () => {
  const redis = await startRedis()
  onTestFinished(redis.stop)
  const s = await startSelling(chain, { redis: redis.url })
  const connected = () =>
    expect.poll(async () => (await s.tw.client().get('/readyz')).body.redis).toBe('up')
  await connected()
  const link = await s.createLink()
  const many = async (count, request) =>
    countStatuses(await Promise.all(Array.from({ length: count }, (_, i) => request(i))))

  const oneHost = (i) => submit(link, {}, from(`2001:db8::${i + 1}`))
  expect(await many(45, oneHost)).toEqual({ 303: 40, 429: 5 })
  await s.tw.restart()
  await connected()
  Object.assign(link, await s.read(link))
  const refused = await oneHost(99)
  expect([refused.status, refused.html]).toEqual([429, expect.stringContaining('in 1 minute')])
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0)

  expect(await many(165, (i) => submit(link, {}, from(`192.0.2.${i}`)))).toEqual({
    303: 160,
    429: 5,
  })
  const looks = await many(301, () => view({ url: `${link.url}x` }, from('198.51.100.1')))
  expect(looks).toEqual({ 404: 300, 429: 1 })
  expect((await view(link, from('198.51.100.1'))).headers.get('retry-after')).toMatch(/^\d+$/)
})
