import type { Child } from 'hono/jsx'
import type { Checkout } from '../services/payments/invoices/checkout.ts'
import { CardForm } from './card.tsx'
import { type Page, renderDocument } from './document.tsx'
import { Icon } from './icons.tsx'
import { Outcome } from './outcome.tsx'
import { Step, Summary } from './panel.tsx'
import { showsCard, type View } from './view.ts'

const NO_SCRIPT_REFRESH_SECONDS = 20

/** Extra content beside the page, for whoever embeds the server. */
export type Addon = (checkout: Checkout) => Child

export function renderPage(view: View, addon?: Addon): Page {
  const { checkout, reader } = view
  const { branding, invoice } = checkout
  const isOpen = ['created', 'pending', 'partial', 'confirming'].includes(invoice.status)
  const head = (
    <>
      <script type="module" src="../assets/checkout.js" />
      {isOpen && (
        <noscript>
          <meta http-equiv="refresh" content={`${NO_SCRIPT_REFRESH_SECONDS}`} />
        </noscript>
      )}
    </>
  )
  return renderDocument(
    { reader, branding, head, title: reader.text.checkout.title(branding.name) },
    <>
      <Summary {...view} />
      <main data-updates={`${invoice.id}/updates`}>
        <Step {...view} />
        {showsCard(view) && <CardForm {...view} />}
        <Outcome {...view} />
        <p class="visually-hidden" role="status" data-announcer />
        <p class="offline" data-offline hidden>
          <Icon name="spinner" />
          {reader.text.checkout.reconnecting}
        </p>
      </main>
      {addon?.(checkout)}
    </>,
  )
}

/** The parts of the page that change. The script finds the place of each by its id. */
export function renderRegions(view: View): string {
  return [Summary, Step, Outcome].map((Region) => String(<Region {...view} />)).join('')
}
