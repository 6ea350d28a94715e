import { expect, test } from 'vitest'
import { findRow } from '../../src/db/queries/rows.ts'
import { startRefunding } from '../services/payments/refunds/setup.ts'
import { expectAccessible, expectHeading, useBrowser } from '../support/browser.ts'
import { usd, useChain } from '../support/chain.ts'
import { MINUTE_MS, startPaying } from '../support/paying.ts'

const NARROW = { viewport: { width: 320, height: 640 } }

const chain = useChain()
const other = useChain({ id: 'other', chainId: 31338 })
const openPage = useBrowser()

async function expectState(page, heading, words) {
  await expectHeading(page, heading)
  await page.locator('#step, #outcome').getByText(words).waitFor()
  await expectAccessible(page)
  expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true)
}

test('every state from pending to refunded meets WCAG AA in yellow, and the receipt prints', async () => {
  const s = await startRefunding(chain, {
    paid: 0,
    on: { explorerUrl: 'https://scan.example' },
    invoice: { successUrl: 'https://shop.example/thanks' },
  })
  await s.tw.merchant.ok('PATCH', '/v1/branding', { color: '#ffff00' })
  const page = await openPage(s.invoice.checkoutUrl, NARROW)
  await expectState(page, 'Pending Payment', 'Send only USDC')
  const fill = await page.locator('#open-wallet').evaluate((a) => getComputedStyle(a).background)
  expect(fill).toContain('rgb(255, 255, 0)')

  await s.receive(chain.usdc, usd(4))
  await expectState(page, 'Partial Payment Received', 'Pay the remaining 6.00 USD')
  const { blockNumber } = await chain.pay(chain.usdc, s.address, usd(6))
  await s.tick()
  await expectState(page, 'Confirming Payment...', '1 of 3 confirmations')
  await chain.reorgFrom(Number(blockNumber))
  await s.tick()
  await expectState(page, 'Partial Payment Received', 'check your wallet before you pay again')
  const { transactionHash } = await s.receive(chain.usdc, usd(7))
  await expectState(page, 'Payment Successful', 'You sent 1.00 USD more than was due')

  await page.emulateMedia({ media: 'print', colorScheme: 'dark' })
  const paper = await page.locator('body').innerText()
  expect(paper).toMatch(/Paid to\s+Test Shop\s+Amount paid\s+11.00 USD/)
  expect(paper).toContain(transactionHash)
  expect(paper).toContain(s.invoice.id)
  expect(paper).not.toMatch(/Print receipt|Return to/)
  const ink = await page.locator('h1').evaluate((h1) => getComputedStyle(h1).color)
  expect(ink).toBe('rgb(24, 28, 39)')
  await page.emulateMedia({ media: 'screen' })

  await s.send(await s.open())
  await s.toDepth()
  await expectState(page, 'Refunded', 'Your payment has been returned')
  expect(page.problems).toEqual([])
})

test('a choice of networks and every way of ending unpaid meet WCAG AA in black', async () => {
  const chains = [chain.config({ name: 'First' }), other.config({ name: 'Second' })]
  const { tw, invoice, address, seen } = await startPaying({ chains })
  await tw.merchant.ok('PATCH', '/v1/branding', { color: '#000000' })
  const page = await openPage(invoice.checkoutUrl)
  await page.getByRole('link', { name: 'Second' }).click()
  await page.waitForURL(/other/)
  await page.getByRole('link', { name: 'ETH 2 networks' }).click()
  await page.waitForURL(/ETH/)
  await expectState(page, 'Pending Payment', 'Send only ETH, and only on Second.')

  await tw.advance(31 * MINUTE_MS, chain, other)
  await expectState(page, 'Checking for Payment...', 'do not send anything now')
  await Promise.all([chain.mine(3), other.mine(3)])
  await seen()
  await expectState(page, 'Expired', 'Ask Test Shop for a new invoice')
  await chain.pay(chain.usdc, address, usd(10))
  await seen()
  await expectState(page, 'Expired', 'after this invoice had closed')

  const cancelled = await tw.merchant.createInvoice()
  await tw.merchant.ok('POST', `/v1/invoices/${cancelled.id}/cancel`)
  await page.goto(cancelled.checkoutUrl)
  await expectState(page, 'Cancelled', 'do not pay')
})

test('a German reader sees a decimal comma, and copies a point by button or by selection', async () => {
  const paying = await startPaying({ chains: [chain.config()], invoice: { amount: '1234.50' } })
  const page = await openPage(paying.invoice.checkoutUrl, {
    locale: 'de-DE',
    permissions: ['clipboard-read', 'clipboard-write'],
  })
  const drawn = (selector) =>
    page.locator(`${selector} data`).evaluate((data) => {
      const mark = (span) => getComputedStyle(span, '::before').content.split('"')[1]
      return [...data.childNodes].map((node) => node.data ?? mark(node)).join('')
    })
  const clipboard = () => page.evaluate(() => navigator.clipboard.readText())
  expect([await drawn('.total'), await drawn('.fields')]).toEqual(['1.234,50', '1234,5'])

  await page.getByRole('button', { name: 'Betrag kopieren' }).click()
  await expect.poll(clipboard).toBe('1234.5')
  await page.evaluate(() => navigator.clipboard.writeText('nothing'))
  await page.locator('.fields data').click()
  await page.keyboard.press('ControlOrMeta+c')
  await expect.poll(clipboard).toBe('1234.5')

  await chain.pay(chain.usdc, paying.address, usd(4))
  await paying.seen()
  await page.locator('.status').getByText('die restlichen 1.230,50 USD').waitFor()
})

test("pages and notices are in the reader's language, and the first view's is kept", async () => {
  const { tw, invoice } = await startPaying({ chains: [chain.config()] })
  for (const [header, language, heading, notice] of [
    ['pt-BR', 'pt', 'Pagamento pendente', 'Fatura não encontrada'],
    ['es-MX,en;q=0.5', 'es', 'Pago pendiente', 'Factura no encontrada'],
    ['it,fr;q=0.8', 'fr', 'Paiement en attente', 'Facture introuvable'],
    ['de', 'de', 'Zahlung ausstehend', 'Rechnung nicht gefunden'],
    ['ja', 'en', 'Pending Payment', 'Invoice not found'],
  ]) {
    for (const [id, words] of [
      [invoice.id, heading],
      ['missing', notice],
    ]) {
      const response = await fetch(`${tw.url}/pay/${id}`, {
        headers: { 'accept-language': header },
      })
      expect(response.headers.get('vary')).toBe('Accept-Language')
      expect(await response.text()).toMatch(new RegExp(`lang="${language}".*<h1>${words}</h1>`))
    }
  }
  expect((await findRow(tw.context.db, 'invoices', invoice.id)).locale).toBe('pt-BR')
})
