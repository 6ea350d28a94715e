import jsQR from 'jsqr'
import { PNG } from 'pngjs'
import { expect, test } from 'vitest'
import { signedIn } from '../admin-ui/setup.ts'
import { expectAccessible, useBrowser } from '../support/browser.ts'
import { usd, useChain } from '../support/chain.ts'
import { startTillwatch } from '../support/server.ts'

const chain = useChain()
const openPage = useBrowser()

test('a cashier taps in a price, shows the code, and sees Paid with no reload', async () => {
  const tw = await startTillwatch({ chains: [chain.config({ confirmations: 1 })] })
  await tw.watch()
  const { cookies } = await signedIn(tw, tw.merchant)
  const page = await openPage('about:blank', { viewport: { width: 390, height: 844 } })
  const browser = page.context()
  await browser.addCookies([...cookies].map(([name, value]) => ({ name, value, url: tw.url })))
  await page.goto(`${tw.url}/dashboard/pos`)
  const press = (name) => page.getByRole('button', { name, exact: true }).click()

  for (const key of ['2', '9', 'Delete', '5', 'Decimal point', '5', '0', '7']) await press(key)
  expect(await page.getByLabel('Amount').inputValue()).toBe('25.50')
  await page.keyboard.press('Enter')
  const { data, width, height } = PNG.sync.read(await page.locator('.qr').screenshot())
  const [invoice] = (await tw.merchant.ok('GET', '/v1/invoices')).data
  expect(jsQR(new Uint8ClampedArray(data), width, height).data).toBe(invoice.checkoutUrl)
  expect(page.problems).toEqual([])

  await browser.setOffline(true)
  await page.getByText('No connection').waitFor()
  await chain.pay(chain.usdc, invoice.depositAddress, usd(25.5))
  await tw.sync()
  await browser.setOffline(false)
  await page.getByRole('heading', { name: 'Paid' }).waitFor()
  expect(await page.getByText('No connection').isVisible()).toBe(false)
  await expectAccessible(page)

  await browser.clearCookies()
  await page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')))
  await page.getByText('You are signed out').waitFor()
})
