import { Hono } from 'hono'
import { expect, onTestFinished, test } from 'vitest'
import { listen } from '../../src/gateways/http-server.ts'
import { startSelling } from '../services/payments/links/setup.ts'
import { expectAccessible, useBrowser } from '../support/browser.ts'
import { usd, useChain } from '../support/chain.ts'

const chain = useChain()
const openPage = useBrowser()

/** A site with a pay button, whose policy allows no inline style. */
async function startShop(tw, link) {
  const site = await listen('127.0.0.1', 0)
  onTestFinished(() => site.cutOff())
  const html = `<!doctype html><html lang="en"><title>Shop</title><link rel="icon" href="data:,">
    <a href="${link.url}" data-tillwatch>Buy</a><script src="${tw.url}/embed.js"></script>`
  const headers = { 'content-security-policy': "style-src 'none'" }
  site.serve(new Hono().get('*', (c) => c.html(html, 200, headers)))
  return site.url
}

test("only a merchant's own origins may frame its checkout and links, and nobody any other page", async () => {
  const { tw, createLink } = await startSelling(chain)
  const allowedOrigins = ['https://shop.example', 'http://127.0.0.1:3000']
  await tw.merchant.ok('PATCH', '/v1/merchant', { allowedOrigins })
  const ancestorsOf = async (url) =>
    /frame-ancestors ([^;]*)/.exec((await fetch(url)).headers.get('content-security-policy'))?.[1]

  for (const url of [(await tw.merchant.createInvoice()).checkoutUrl, (await createLink()).url])
    expect(await ancestorsOf(url)).toBe(allowedOrigins.join(' '))
  const strangers = await (await tw.addMerchant()).createInvoice()
  const { id } = await tw.merchant.ok('POST', '/v1/customers', {})
  const paths = ['docs', 'dashboard', 'pay/x', 'buy/x', 'refund/x', `billing/${id}`]
  for (const url of [strangers.checkoutUrl, ...paths.map((path) => `${tw.url}/${path}`)])
    expect(await ancestorsOf(url), url).toBe("'none'")
})

test('an allowed site follows a sale in a modal, and any other site falls back to the full page', async () => {
  const { tw, createLink, invoices } = await startSelling(chain)
  const link = await createLink({ collect: ['email'] })
  const [shop, stranger] = [await startShop(tw, link), await startShop(tw, link)]
  await tw.merchant.ok('PATCH', '/v1/merchant', { allowedOrigins: [shop] })
  const elsewhere = await openPage(stranger)
  await elsewhere.getByText('Buy').click()

  const page = await openPage(shop, { viewport: { width: 390, height: 800 } })
  const frame = page.frameLocator('iframe')
  await page.getByText('Buy').click()
  await frame.getByLabel('E-mail address').click()
  expect(await page.locator('iframe').boundingBox()).toMatchObject({ width: 390, height: 756 })
  await expectAccessible(page)
  await page.keyboard.press('Escape')
  await page.locator('dialog').waitFor({ state: 'detached' })
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Buy')

  const heard = []
  await page.exposeFunction('hear', (news) => heard.push(news))
  const { url } = await createLink({ successUrl: `${shop}/thanks` })
  await page.evaluate((url) => {
    Tillwatch.open(url, { onStatus: (status) => hear(status), onClose: () => hear('closed') })
    postMessage({ tillwatch: 'status', status: 'paid', invoiceId: 'forged' }, '*')
  }, url)
  await frame.getByRole('button', { name: 'Continue to payment' }).click()
  await expect.poll(() => heard).toEqual(['pending'])
  await frame.getByRole('link', { name: /^ETH/ }).click()
  await frame.getByText('Send only ETH').waitFor()
  await chain.pay(chain.usdc, (await invoices())[0].depositAddress, usd(10))
  await chain.mine(3)
  await tw.sync()
  await expect.poll(() => heard).toContain('paid')
  await frame.getByRole('link', { name: 'Return to Test Shop' }).click()
  await page.waitForURL(`${shop}/thanks`)
  expect(heard.filter((news) => news !== 'confirming')).toEqual(['pending', 'paid', 'closed'])
  expect(page.problems).toEqual([])

  await elsewhere.waitForURL(link.url)
  expect(elsewhere.problems.join()).toContain(`${stranger} is among the merchant's allowedOrigins`)
})
