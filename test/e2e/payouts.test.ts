import { expect, test } from 'vitest'
import { startRefunding } from '../services/payments/refunds/setup.ts'
import { expectAccessible, useBrowser } from '../support/browser.ts'
import { TREASURY, usd, useChain } from '../support/chain.ts'
import { balanceOf } from '../support/contracts.ts'
import { addWallet } from '../support/wallet.ts'

const chain = useChain()
const openPage = useBrowser()

test('on a phone, a wallet app makes a payout, the page sees it arrive, and an older tab sends nothing', async () => {
  const { tw, toDepth } = await startRefunding(chain, { operatorKey: '' })
  const url = `${tw.url}/dashboard/funds/sweep?chain=local`
  const page = await openPage(url, { viewport: { width: 390, height: 800 } })
  await page.getByLabel('API key').fill(tw.admin.apiKey)
  await page.getByLabel('API key').press('Enter')
  await page.waitForURL(url)
  const app = page.getByRole('link', { name: 'MetaMask' })
  await app.waitFor()
  expect(await page.locator('main').innerText()).not.toMatch(/0x[0-9a-f]{41}/i)
  await expectAccessible(page)

  await addWallet(page, chain)
  await app.waitFor({ state: 'hidden' })
  const older = await page.context().newPage()
  await older.goto(url)
  const unused = await addWallet(older, chain)
  await page.getByRole('button', { name: 'Send with Test Wallet' }).click()
  await page.getByText('Your wallet app has sent the payout').waitFor()
  await older.getByRole('button', { name: 'Send with Test Wallet' }).click()
  await older.getByText('There is nothing to move').waitFor()
  expect(unused.requests).toEqual([])
  await older.close()
  await toDepth()
  await page.getByText('Arrived').waitFor()
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
  expect(page.problems).toEqual([])
})
