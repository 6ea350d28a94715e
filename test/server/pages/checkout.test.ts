import jsQR from 'jsqr'
import { PNG } from 'pngjs'
import { getAddress, parseEther } from 'viem'
import { expect, test } from 'vitest'
import { expectHeading, useBrowser } from '../../support/browser.ts'
import { usd, useChain } from '../../support/chain.ts'
import { MINUTE_MS, startPaying } from '../../support/paying.ts'

const chain = useChain()
const openPage = useBrowser()

const start = (invoice) => startPaying({ chains: [chain.config({ name: 'Test Net' })], invoice })

async function scanQrCode(page) {
  const { data, width, height } = PNG.sync.read(await page.locator('.qr').screenshot())
  return jsQR(new Uint8ClampedArray(data), width, height)?.data
}

test('the page shows the amount, network and address, and a QR code that says the same', async () => {
  const { invoice, address } = await start()
  const page = await openPage(invoice.checkoutUrl, {
    colorScheme: 'dark',
    deviceScaleFactor: 2,
    permissions: ['clipboard-read', 'clipboard-write'],
  })
  expect(await page.locator('[data-field]').allInnerTexts()).toEqual([
    '10 USDC',
    'Test Net',
    address,
  ])
  await expect
    .poll(() => scanQrCode(page))
    .toBe(`ethereum:${getAddress(chain.usdc)}@31337/transfer?address=${address}&uint256=10000000`)

  await page.getByRole('link', { name: 'ETH Test Net' }).click()
  await expect.poll(() => scanQrCode(page)).toBe(`ethereum:${address}@31337?value=5000000000000000`)
  await page.waitForLoadState()
  await page.getByRole('link', { name: 'Show the address only' }).click()
  await expect.poll(() => scanQrCode(page)).toBe(address)
  await page.getByRole('button', { name: 'Copy amount' }).click()
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe('0.005')
  expect(page.problems).toEqual([])
})

test("the countdown runs on the server's clock and not the device's, and the page follows it to checking and expired", async () => {
  const { tw, invoice, seen } = await start({ cancelUrl: 'https://shop.example/basket' })
  await tw.advance(20 * MINUTE_MS)
  const page = await openPage('about:blank')
  await page.clock.setSystemTime('2001-01-01')
  await page.goto(invoice.checkoutUrl)
  const timer = () => page.getByRole('timer').textContent()
  const first = await timer()
  expect(first).toMatch(/^(30:00|2\d:\d\d)$/)
  await expect.poll(timer).not.toBe(first)

  await tw.advance(31 * MINUTE_MS, chain)
  await expectHeading(page, 'Checking for Payment...')
  expect(await page.content()).not.toContain(invoice.depositAddress)
  await chain.mine(3)
  await seen()
  await expectHeading(page, 'Expired')
  const wayBack = page.getByRole('link', { name: 'Return to' })
  expect(await wayBack.getAttribute('href')).toBe('https://shop.example/basket')

  await chain.pay(chain.usdc, invoice.depositAddress, usd(10))
  await seen()
  await page.locator('.note').getByText('A payment arrived after this invoice had closed').waitFor()
})

test('a page that loses its connection says so, withdraws a lapsed amount, and catches up', async () => {
  const { tw, invoice, address, seen } = await start()
  const page = await openPage('about:blank')
  await page.clock.install()
  await page.goto(invoice.checkoutUrl)
  const warning = page.getByText('Reconnecting')

  await page.route('**/updates', (route) => route.abort())
  await tw.restart({ server: { port: Number(new URL(tw.url).port) } })
  await warning.waitFor()
  await page.clock.fastForward(31 * MINUTE_MS)
  await page.getByText(address).waitFor({ state: 'hidden' })

  await chain.pay(chain.usdc, address, usd(4))
  await seen()
  await page.unrouteAll()
  await expectHeading(page, 'Partial Payment Received')
  await warning.waitFor({ state: 'hidden' })
  await page.getByText(address).waitFor()
})

test("a merchant's text stays text, live too, and their private fields stay private", async () => {
  const { tw } = await start()
  const markup = '<img src=x onerror=alert(1)>"\'&\n\ndata: <script>'
  const merchant = await tw.addMerchant({ name: '</title><b>Shop</b>' })
  const invoice = await merchant.createInvoice({
    description: markup,
    reference: 'private-reference',
    metadata: { note: 'private-note' },
    customerEmail: 'private@example.com',
  })
  const page = await openPage(invoice.checkoutUrl)
  await merchant.ok('POST', `/v1/invoices/${invoice.id}/cancel`, { reason: 'private-reason' })
  await expectHeading(page, 'Cancelled')
  expect(await page.title()).toBe('Pay </title><b>Shop</b>')
  expect(await page.locator('.description').textContent()).toBe(markup)
  expect(await page.locator('img, b').count()).toBe(0)
  expect(await page.content()).not.toContain('private')
})

test('without JavaScript a customer picks a coin, pays what the page says, and sees it paid', async () => {
  const { invoice, seen } = await start()
  const page = await openPage(invoice.checkoutUrl, { javaScriptEnabled: false })
  await page.getByRole('link', { name: 'ETH Test Net' }).click()
  await page.getByRole('link', { name: 'Show the address only' }).click()
  await page.getByRole('img', { name: 'QR code of the address' }).waitFor()
  await page.locator('meta[http-equiv=refresh]').waitFor({ state: 'attached' })

  const amount = await page.locator('[data-field=amount] data').textContent()
  const address = await page.locator('[data-field=address]').textContent()
  await chain.pay(null, address, parseEther(amount))
  await chain.mine(2)
  await seen()
  await page.goto(invoice.checkoutUrl)
  await expectHeading(page, 'Payment Successful')
  expect(await page.getByRole('button').count()).toBe(0)
})

test('HEAD requests, prefetches and link previews are not views', async () => {
  const { invoice, seen, view } = await start()
  const agents = [
    'Slackbot-LinkExpanding 1.0',
    'TelegramBot (like TwitterBot)',
    'WhatsApp/2.23.20.0',
    'facebookexternalhit/1.1',
    'Mozilla/5.0 (compatible; Discordbot/2.0)',
    'Mozilla/5.0 (Windows NT 6.1; WOW64) SkypeUriPreview Preview/0.5',
  ]
  const requests = [
    { method: 'HEAD' },
    { headers: { 'sec-purpose': 'prefetch;prerender' } },
    { headers: { purpose: 'prefetch' } },
    ...agents.map((agent) => ({ headers: { 'user-agent': agent } })),
  ]
  for (const request of requests) {
    const response = await fetch(invoice.checkoutUrl, request)
    expect(response.status).toBe(200)
    expect(await response.text()).not.toContain(invoice.depositAddress)
  }
  expect((await seen()).status).toBe('created')
  await view()
  expect((await seen()).status).toBe('pending')
})

test('a person whose browser is taken for a preview still gets to pay', async () => {
  const { invoice } = await start()
  const page = await openPage(invoice.checkoutUrl, {
    userAgent: 'Mozilla/5.0 (Linux; Android 13; CUBOT X70)',
  })
  await expectHeading(page, 'Pending Payment')
})

test('a wrong link gets a page that says so', async () => {
  const { tw } = await start()
  for (const id of ['nonsense%00', `inv_${'0'.repeat(32)}`]) {
    const response = await fetch(`${tw.url}/pay/${id}`)
    expect(response.status).toBe(404)
    expect(await response.text()).toContain('Invoice not found')
  }
})
