// Regenerates the manual's pictures from a running demo.
import { chromium, type Page } from 'playwright-core'
import { type Demo, startDemo } from '../src/cli/demo.ts'
import { findTool } from './test-tools.mjs'

const executablePath = findTool('chromium')
if (!executablePath) throw new Error('Install Chromium, or give its path in CHROMIUM.')

// With keys from the developer's shell, the demo would go to Stripe itself.
delete process.env.STRIPE_SECRET_KEY
delete process.env.STRIPE_PUBLISHABLE_KEY

const PHONE = { width: 390, height: 720 }

const press = (page: Page, name: string): Promise<void> =>
  page.getByRole('button', { name, exact: true }).click()

/** Leaves out what only a demo has: the sandbox's controls, and the warning about its address. */
async function take(page: Page, name: string, size = PHONE): Promise<void> {
  await page.setViewportSize(size)
  await page.waitForLoadState()
  const ofDemo = page
    .locator('.sandbox')
    .or(page.locator('.callout', { hasText: 'Links work only' }))
  await ofDemo.evaluateAll((elements) => {
    for (const element of elements) element.remove()
  })
  const path = `docs/images/${name}.png`
  await page.screenshot({ path, animations: 'disabled' })
  console.log(`Wrote ${path}`)
}

async function asBuyer(page: Page, { shopUrl }: Demo): Promise<void> {
  await page.goto(shopUrl)
  await press(page, 'Buy for 64.00 USD')
  await take(page, 'checkout', { width: 1280, height: 800 })
  await page.goto(`${shopUrl}/buttons`)
  await page.goto((await page.locator('[data-tillwatch]').first().getAttribute('href')) ?? '')
  await take(page, 'link')
}

async function asOwner(page: Page, { setupUrl, dashboardUrl }: Demo): Promise<void> {
  await page.goto(setupUrl)
  await page.getByLabel('Your name').fill('Demo owner')
  await page.getByLabel('E-mail address').fill('owner@shop.example')
  await page.getByLabel('Password').fill(crypto.randomUUID())
  await press(page, 'Create account')
  await take(page, 'home')
  await page.goto(`${dashboardUrl}/funds`)
  await take(page, 'payouts')
  await page.goto(`${dashboardUrl}/refunds?status=awaiting_send`)
  await page.locator('tbody a').first().click()
  await take(page, 'refund')

  const wide = { width: 1280, height: 1010 }
  await page.setViewportSize(wide)
  await page.goto(`${dashboardUrl}/charts?period=7_days`)
  await page.locator('canvas').nth(3).waitFor()
  await take(page, 'dashboard', wide)
}

async function atTheCounter(page: Page, { dashboardUrl, serverUrl }: Demo): Promise<void> {
  await page.goto(`${dashboardUrl}/pos`)
  for (const key of ['7', 'Decimal point', '4', '0']) await press(page, key)
  await take(page, 'keypad')
  await press(page, 'Charge')
  await page.locator('.qr').waitFor()
  await take(page, 'scan')
  await fetch(`${serverUrl}/sandbox/${page.url().split('/').at(-1)}/pay`, { method: 'POST' })
  await page.getByRole('heading', { name: 'Paid' }).waitFor()
  await take(page, 'paid')
}

const demo = await startDemo({ ports: [0], blockTimeSeconds: 3, hasHistory: true })
try {
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1']
  const browser = await chromium.launch({ executablePath, args })
  const page = await browser.newPage({ locale: 'en-US' })
  for (const visit of [asOwner, atTheCounter, asBuyer]) await visit(page, demo)
  await browser.close()
} finally {
  await demo.stop()
}
