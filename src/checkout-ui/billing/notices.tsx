import type { Shop } from '../../services/rails/stripe/subscriptions/billing-page.ts'
import { type Page, renderDocument } from '../document.tsx'
import type { Reader } from '../i18n.ts'
import { Status } from '../parts.tsx'
import { renderFrame } from './parts.tsx'

export function renderExpiredLink(reader: Reader, shop: Shop): Page {
  const words = reader.text.billing.linkExpired
  return renderFrame(reader, shop, <Status tone="ended" icon="clock" words={words} />)
}

/** Goes on to a page at Stripe by itself, and takes no place in the browser's history. */
export function renderHandOver(reader: Reader, url: string): Page {
  const { handOver, proceed } = reader.text.billing
  return renderDocument(
    { reader, title: handOver, head: <meta http-equiv="refresh" content={`0; url=${url}`} /> },
    <main class="card notice">
      <h1>{handOver}</h1>
      <a class="button" href={url}>
        {proceed}
      </a>
    </main>,
  )
}
