import { createHash } from 'node:crypto'
import fc from 'fast-check'
import { PNG } from 'pngjs'
import { expect, test } from 'vitest'
import { accentStyle } from '../../../src/checkout-ui/accent.ts'
import { MAX_LOGO_BYTES } from '../../../src/services/accounts/branding.ts'
import { startWithStripe } from '../../support/cards.ts'
import { startTillwatch } from '../../support/server.ts'

const LOGO = PNG.sync.write(new PNG({ width: 2, height: 2 }))

function contrast(...colours) {
  const [darker, lighter] = colours
    .map((colour) =>
      [...Buffer.from(colour.slice(1), 'hex')]
        .map((byte) => (byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4))
        .reduce((sum, part, index) => sum + part * [0.2126, 0.7152, 0.0722][index], 0.05),
    )
    .sort((a, b) => a - b)
  return lighter / darker
}

test('any colour gives links and buttons with AA contrast, in both themes', () => {
  const colour = fc.nat(0xffffff).map((value) => `#${value.toString(16).padStart(6, '0')}`)
  const check = (color) => {
    const themes = accentStyle(color).split('@media')
    for (const [index, surface] of ['#f4f5f8', '#202533'].entries()) {
      const [accent, onAccent, button, onButton] = themes[index].match(/#\w{6}/g)
      const ratios = [contrast(accent, surface), contrast(accent, onAccent)]
      expect(Math.min(...ratios, contrast(button, onButton))).toBeGreaterThanOrEqual(4.5)
    }
  }
  fc.assert(fc.property(colour, check), { numRuns: 500, examples: [['#ffff00'], ['#000000']] })
})

test('the checkout and billing pages carry the logo and colour, under a strict policy', async () => {
  const { merchant } = (await startWithStripe()).tw
  const changes = { color: '#0f766e', logo: LOGO.toString('base64') }
  const { logoUrl } = await merchant.ok('PATCH', '/v1/branding', changes)
  const { id } = await merchant.ok('POST', '/v1/customers', {})
  const billing = await merchant.ok('POST', `/v1/customers/${id}/subscription/billing-link`, {})

  for (const url of [(await merchant.createInvoice()).checkoutUrl, billing.url]) {
    const response = await fetch(url)
    const html = await response.text()
    const [, style] = html.match(/<style>(.*?)<\/style>/)
    const hash = createHash('sha256').update(style).digest('base64')
    const policy = response.headers.get('content-security-policy')
    expect(html).toContain(`<img src="${logoUrl}"`)
    expect(style).toContain('--button:#0f766e')
    expect(policy).toContain(`style-src 'self' 'sha256-${hash}';`)
    expect(policy).not.toContain('unsafe')
  }

  const logo = await fetch(logoUrl)
  expect(logo.headers.get('content-type')).toBe('image/png')
  expect(Buffer.from(await logo.arrayBuffer())).toEqual(LOGO)
  const left = await merchant.ok('PATCH', '/v1/branding', { logo: null })
  expect(left).toEqual({ name: 'Test Shop', color: '#0f766e', logoUrl: null })
  expect((await fetch(logoUrl)).status).toBe(404)
})

test('a colour that is not one, an SVG and a logo that is too large are refused', async () => {
  const { merchant } = await startTillwatch()
  const large = Buffer.concat([LOGO], MAX_LOGO_BYTES + 1)
  for (const [changes, cause] of [
    [{ color: 'red}</style>' }, 'must be a colour'],
    [{ logo: btoa('<svg xmlns="http://www.w3.org/2000/svg"/>') }, 'PNG, JPEG or WebP'],
    [{ logo: large.toString('base64') }, `at most ${MAX_LOGO_BYTES} bytes`],
  ]) {
    await expect(merchant.ok('PATCH', '/v1/branding', changes)).rejects.toThrow(cause)
  }
})
