import { expect, test } from 'vitest'
import { useBrowser } from '../../support/browser.ts'
import { startStripe } from '../../support/stripe.ts'
import { heldOrder, serve, TEN_DOLLARS } from './fixtures.ts'

const openPage = useBrowser()

function serveShop({ url, jsUrl }) {
  const policy = `default-src 'none'; img-src data:; script-src ${url}; frame-src ${url}; connect-src ${url}`
  const html = `<!doctype html><link rel="icon" href="data:,"><script src="${jsUrl}"></script><div id="card"></div>`
  return serve((c) => c.html(html, 200, { 'content-security-policy': policy }))
}

function mountElement([key, clientSecret]) {
  const stripe = Stripe(key)
  window.elements = stripe.elements({ clientSecret })
  window.pay = () => stripe.confirmPayment({ elements, redirect: 'if_required' })
  return new Promise((resolve) => elements.create('payment').on('ready', resolve).mount('#card'))
}

test('the card form takes a decline and then 3-D Secure, under a strict content policy', async () => {
  const { simulator, account, stripe } = await startStripe()
  const { id, client_secret } = await stripe.paymentIntents.create(TEN_DOLLARS)
  const page = await openPage(await serveShop(simulator), { viewport: { width: 360, height: 420 } })
  await page.evaluate(mountElement, [account.publishableKey, client_secret])
  const form = page.frameLocator('iframe')
  async function payWith(card) {
    await form.getByLabel('Card number').fill(card)
    return page.evaluate(() => pay())
  }

  await stripe.paymentIntents.update(id, { amount: 700 })
  await page.evaluate(() => elements.fetchUpdates())
  expect(await form.locator('main').innerText()).toMatch(/Simulator, not Stripe.*\$7\.00/s)
  expect(await payWith('4242')).toMatchObject({ error: { type: 'validation_error' } })
  expect(await payWith('4000 0000 0000 0002')).toMatchObject({
    error: { type: 'card_error', message: 'Your card was declined.' },
  })
  const paying = payWith('4000 0027 6000 3184')
  await form.getByRole('button', { name: 'Complete' }).click()
  expect(await paying).toMatchObject({ paymentIntent: { id, status: 'succeeded' } })
  expect(page.problems).toEqual([])
})

test('hosted Checkout goes back, shows a decline, and returns to the shop once authorized', async () => {
  const { simulator, account, stripe } = await startStripe()
  const shop = await serveShop(simulator)
  const { id, url } = await stripe.checkout.sessions.create(
    heldOrder({
      name: '<b>Report</b>',
      success_url: `${shop}/done/{CHECKOUT_SESSION_ID}`,
      cancel_url: `${shop}/back`,
    }),
  )
  const page = await openPage(url)
  async function payWith(card) {
    await page.getByLabel('Card number').fill(card)
    await page.getByRole('button', { name: 'Pay' }).click()
  }

  expect(await page.locator('main').innerText()).toMatch(/Simulator, not Stripe.*<b>Report<\/b>/s)
  await page.getByRole('link', { name: 'Back' }).click()
  await page.waitForURL(`${shop}/back`)
  await page.goto(url)
  await payWith('4000 0000 0000 9995')
  expect(await page.getByRole('alert').textContent()).toBe('Your card has insufficient funds.')
  await payWith('4000 0027 6000 3184')
  await page.getByRole('button', { name: 'Complete' }).click()
  await page.waitForURL(`${shop}/done/${id}`)
  expect(account.intents()).toMatchObject([{ status: 'requires_capture' }])
  expect(page.problems).toEqual([])
})
