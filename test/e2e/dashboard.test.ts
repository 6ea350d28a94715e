import { expect, test } from 'vitest'
import { startShop } from '../services/payments/exceptions/setup.ts'
import { CUSTOMER, startRefunding } from '../services/payments/refunds/setup.ts'
import { expectAccessible, expectHeading, useBrowser } from '../support/browser.ts'
import { TREASURY, usd, useChain } from '../support/chain.ts'
import { balanceOf, STRANGER } from '../support/contracts.ts'
import { addWallet } from '../support/wallet.ts'

const chain = useChain()
const openPage = useBrowser()

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const follow = (page, name) => page.getByRole('link', { name, exact: true }).click()
const see = (page, text) => page.getByText(text).first().waitFor()

const paymentsAskedOf = ({ requests }) =>
  requests.filter(({ method }) => method === 'eth_sendTransaction')

async function signIn(tw, path, options?) {
  const page = await openPage(`${tw.url}/dashboard${path}`, options)
  await page.getByLabel('API key').fill(tw.admin.apiKey)
  await press(page, 'Sign in')
  await page.waitForURL(`${tw.url}/dashboard${path}`)
  return page
}

/** Fills in the open dialog, ticks its box and sends it. */
async function confirm(page, submit, fields = {}) {
  const dialog = page.getByRole('dialog')
  for (const [name, value] of Object.entries(fields))
    await dialog.locator(`[name=${name}]`).fill(value)
  await dialog.getByRole('checkbox').check()
  await press(dialog, submit)
}

test('an admin force-completes an invoice, refunds it from a wallet, and sweeps', async () => {
  const world = await startRefunding(chain, { paid: 8, invoice: { reference: 'order-1' } })
  const { tw } = world
  await chain.pay(chain.usdc, STRANGER, usd(20))
  const page = await signIn(tw, '')
  const wallet = await addWallet(page, chain, { chainId: 1 })
  await expectAccessible(page)

  await follow(page, 'order-1')
  await expectHeading(page, '10.00 USD')
  await press(page, 'Accept as paid')
  await confirm(page, 'Accept as paid', { reason: 'The exchange took a fee' })
  await see(page, 'The invoice is paid.')
  expect(await world.seen()).toMatchObject({ status: 'paid', forced: true })

  await page.waitForLoadState()
  await expectAccessible(page)
  await press(page, 'Refund')
  await confirm(page, 'Open refund', { reason: 'Returned', amount: '9.00', destination: CUSTOMER })
  await page.locator('dialog:modal').getByText('more than the 8.00 USD').first().waitFor()
  await confirm(page, 'Open refund', { amount: '3.00' })

  wallet.reject = ['eth_sendTransaction']
  await press(page, 'Send with Test Wallet')
  await see(page, 'turned down in the wallet')
  await expectAccessible(page)
  wallet.reject = []
  await press(page, 'Send with Test Wallet')
  await see(page, 'The transaction is recorded.')
  await world.toDepth()
  expect((await world.seen()).refunds).toMatchObject([{ status: 'completed', reason: 'Returned' }])
  expect(await world.returned()).toBe(usd(3))

  await follow(page, 'Payouts')
  await follow(page, 'Use a wallet app')
  await press(page, 'Send with Test Wallet')
  await see(page, 'Your wallet app has sent the payout')
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(8))
  expect(page.problems).toEqual([expect.stringContaining('422')])
})

test('a wallet pays once although its hash is lost on the way and the page is reloaded', async () => {
  const { tw, open, read, returned } = await startRefunding(chain)
  await chain.pay(chain.usdc, STRANGER, usd(20))
  const refund = await open()
  const page = await signIn(tw, `/refunds/${refund.id}`)
  const wallet = await addWallet(page, chain)
  const lost = new Promise((resolve) => {
    // An empty answer leaves the page as it is, like a request that never arrives.
    void page.route(page.url(), (route) => {
      const request = route.request()
      if (request.method() !== 'POST' || !request.isNavigationRequest()) return route.continue()
      return route.fulfill({ status: 204 }).then(resolve)
    })
  })
  await press(page, 'Send with Test Wallet')
  await lost
  await page.unrouteAll()

  await page.goto(page.url())
  await see(page, 'A wallet was asked to pay this refund')
  expect(await page.getByRole('button', { name: /^Send/ }).count()).toBe(0)
  await expect.poll(() => page.getByLabel('Transaction hash').inputValue()).toMatch(/^0x/)
  await press(page, 'Record transaction')
  await see(page, 'The transaction is recorded.')
  expect((await read(refund)).status).toBe('sending')
  expect([paymentsAskedOf(wallet).length, await returned()]).toEqual([1, usd(10)])
})

test('on a phone with no script, the menu opens and an invoice is cancelled', async () => {
  const { tw, seen } = await startRefunding(chain, { paid: 4, invoice: { reference: 'order-1' } })
  const phone = { javaScriptEnabled: false, viewport: { width: 360, height: 740 } }
  const page = await signIn(tw, '/refunds', phone)
  await press(page, 'Menu')
  await follow(page, 'Invoices')
  await follow(page, 'order-1')
  await press(page, 'Cancel invoice')
  await confirm(page, 'Cancel it', { reason: 'Out of stock' })
  await see(page, 'The invoice is cancelled.')
  expect(await seen()).toMatchObject({ status: 'cancelled', refunds: [{ assetAmount: '4' }] })
})

test("an admin accepts a late payment, and the customer's open page turns into the receipt", async () => {
  const shop = await startShop(chain)
  const invoice = await shop.expired({ reference: 'order-2' })
  await shop.pay(invoice, 100)
  const checkout = await openPage(invoice.checkoutUrl, { viewport: { width: 390, height: 800 } })
  await see(checkout, 'Please do not pay again')

  const page = await signIn(shop.tw, '')
  await press(page, 'Accept')
  await confirm(page, 'Accept the payment', { reason: 'A slow withdrawal' })
  await see(page, 'The payment is accepted')
  await see(page, 'Replaces')
  await expectHeading(checkout, 'Payment Successful')
  expect([...page.problems, ...checkout.problems]).toEqual([])
})
