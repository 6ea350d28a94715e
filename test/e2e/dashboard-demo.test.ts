import { expect, test } from 'vitest'
import { apiClient } from '../support/api.ts'
import { expectAccessible, expectHeading, useBrowser } from '../support/browser.ts'
import { startCommand } from '../support/cli.ts'

const openPage = useBrowser()

// With keys from the developer's shell, the demo would go to Stripe itself.
const env = { STRIPE_SECRET_KEY: undefined, STRIPE_PUBLISHABLE_KEY: undefined }

const SECTIONS = {
  Orders: /In progress.*Failed.*Completed/s,
  Customers: /account-\d+@shop\.example\s+[\d.]+ USD/,
  Subscribers: /App trialing.*Canceled.*Past due.*Active/s,
  Webhooks: /Enabled/,
  'API keys': /tw_merchant_…/,
  'Network health': /Up to date/,
  'Audit log': /Create refund.*Create sweep.*Force complete invoice/s,
  Export: /Download the ledger/,
  Settings: /Test mode/,
}

/** The others are made only of parts that these have too. */
const WITH_OWN_MARKUP = ['Subscribers', 'Audit log', 'Settings']

/** Only a series is drawn in a strong colour: the axes and the grid are nearly grey. */
const chartsDrawn = (page) =>
  page.locator('canvas').evaluateAll(
    (canvases) =>
      canvases.filter((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
        return data.some((red, at) => at % 4 === 0 && data[at + 3] > 200 && data[at + 2] - red > 90)
      }).length,
  )

test("the demo's history gives every section and chart something to show, accessibly", async () => {
  const flags = ['--port', '0', '--json', '--block-time', '0']
  const { match } = await startCommand(['demo', ...flags], /^\{"shopUrl.*\n/m, { env })
  const demo = JSON.parse(match[0])
  const { data } = await apiClient(demo.serverUrl, demo.merchantKey).ok(
    'GET',
    '/v1/invoices?limit=100',
  )
  expect(new Set(data.map(({ status }) => status))).toEqual(
    new Set(['paid', 'partial', 'expired', 'cancelled']),
  )

  const page = await openPage(demo.shopUrl)
  const follow = (name) => page.getByRole('link', { name, exact: true }).first().click()
  async function open(section) {
    await page
      .getByRole('navigation', { name: 'Sections' })
      .getByText(section, { exact: true })
      .last()
      .click()
    await expectHeading(page, section)
    await page.waitForLoadState()
  }
  await follow('the dashboard')
  await page.getByLabel('API key').fill(demo.adminKey)
  await page.getByRole('button', { name: 'Sign in' }).click()
  await page.getByRole('button', { name: 'Sign out' }).waitFor()

  await page.goto(`${demo.dashboardUrl}/charts?period=30_days&merchant=${data[0].merchantId}`)
  await expect.poll(() => chartsDrawn(page)).toBe(6)
  const chart = page.locator('.chart').first()
  await chart.locator('.u-over').hover()
  await expect.poll(() => chart.locator('.step').textContent()).toMatch(/^\d+ \w+$/)
  await chart.getByText('Show as a table').click()
  await expect.poll(() => chart.getByRole('row').count()).toBe(31)
  await expectAccessible(page)

  for (const [section, content] of Object.entries(SECTIONS)) {
    await open(section)
    expect(await page.locator('main').innerText()).toMatch(content)
    if (WITH_OWN_MARKUP.includes(section)) await expectAccessible(page)
  }

  const logo = page.getByRole('img', { name: 'Logo' })
  expect(await logo.evaluate((image) => image.naturalWidth)).toBe(96)
  await page.getByLabel(/^Colour/).fill('#112233')
  const buffer = await logo.screenshot()
  await page.getByLabel(/^Logo/).setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer })
  await expect.poll(() => logo.getAttribute('src')).toMatch(/^data:image\/png/)
  expect(await page.locator('.preview rect').getAttribute('fill')).toBe('#112233')
  await page.getByRole('button', { name: 'Save branding' }).click()
  await page.getByText('The branding is saved.').waitFor()
  expect(page.problems).toEqual([])
})
