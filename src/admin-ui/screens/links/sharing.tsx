import type { JSX } from 'hono/jsx/jsx-runtime'
import { QrCode, qrCodeFile } from '../../../checkout-ui/qr-code.tsx'
import type { LinkView } from '../../../services/payments/links/links.ts'
import { Panel } from '../../parts/blocks.tsx'
import { Icon } from '../../parts/icon.tsx'
import { usePage } from '../../parts/page-context.ts'
import { Copyable, grouped, Link } from '../../parts/values.tsx'
import { HEADERS } from '../../shell/site.ts'
import { Price } from './parts.tsx'

const BUTTON_STYLE =
  'display:inline-block;padding:12px 20px;border-radius:8px;background:#3346d3;color:#fff;' +
  'font:600 16px system-ui,sans-serif;text-decoration:none'

/** On paper, this panel is the whole page: a sign to put on a counter. */
export function Share({ link }: { link: LinkView }): JSX.Element {
  const { href, path } = usePage()
  return (
    <Panel title="Share">
      <div class="link-sign">
        <p class="on-paper">{link.description}</p>
        <p class="on-paper">
          <Price link={link} />
        </p>
        <QrCode text={link.url} label="QR code of the payment link" />
        <div>
          <Copyable value={link.url} label="Payment link" />
          <div class="actions">
            <a class="button" href={link.url} target="_blank" rel="noreferrer">
              Open the page
            </a>
            <a class="button" href={href(path, { download: 'qr' })} download="">
              Download QR code
            </a>
          </div>
          <small>Print this page for a sign with the price and the QR code.</small>
        </div>
      </div>
    </Panel>
  )
}

export function qrDownload({ id, url }: LinkView): Response {
  const headers = {
    ...HEADERS,
    'content-type': 'image/svg+xml',
    'content-disposition': `attachment; filename="${id}.svg"`,
  }
  return new Response(qrCodeFile(url), { headers })
}

type PayButtonProps = { link: LinkView; allowedOrigins: readonly string[] }

export function PayButton({ link, allowedOrigins }: PayButtonProps): JSX.Element {
  const html = payButtonHtml(link, usePage().publicUrl)
  const settings = <Link to="/settings">Settings</Link>
  return (
    <Panel title="Pay button" hint="Paste this HTML into any page. It works there as a link.">
      <pre class="snippet">{html}</pre>
      <div class="buttons">
        <button type="button" class="copy-snippet" data-copy={html} hidden>
          <Icon name="copy" />
          Copy HTML
        </button>
      </div>
      {allowedOrigins.length > 0 ? (
        <p class="muted">
          On <strong>{allowedOrigins.join(', ')}</strong> it opens the checkout over the page. You
          can allow other sites in {settings}.
        </p>
      ) : (
        <p class="muted">
          No site is allowed to open the checkout over its own page yet. To keep buyers on your
          site, allow it in {settings}.
        </p>
      )}
    </Panel>
  )
}

/** Rendering it as elements escapes every value. */
function payButtonHtml({ url, amount, currency }: LinkView, publicUrl: string): string {
  const label = amount ? `Pay ${grouped(amount)} ${currency}` : 'Pay now'
  const button = (
    <a href={url} data-tillwatch="" style={BUTTON_STYLE}>
      {Number(amount ?? 1) === 0 ? 'Get it for free' : label}
    </a>
  )
  return `${button}\n${<script src={`${publicUrl}/embed.js`} defer />}`
}
