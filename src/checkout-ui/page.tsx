import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Checkout } from '../services/payments/invoices/checkout.ts'
import { CardForm } from './card.tsx'
import { type Page, renderDocument } from './document.tsx'
import { Icon } from './icons.tsx'
import { Instructions } from './instructions.tsx'
import { Outcome } from './outcome.tsx'
import { Amount, Brand, Row, Status } from './parts.tsx'
import { explanations, statusOf } from './status.ts'
import { showsCard, type View } from './view.ts'

const NO_SCRIPT_REFRESH_SECONDS = 20

/** Extra content beside the page, for whoever embeds the server. */
export type Addon = (checkout: Checkout) => Child

export function renderPage(view: View, allowedOrigins: readonly string[], addon?: Addon): Page {
  const { checkout, i18n } = view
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
    { i18n, branding, head, allowedOrigins, title: i18n.text.checkout.title(branding.name) },
    <>
      <Summary {...view} />
      <main data-updates={`${invoice.id}/updates`}>
        <Step {...view} />
        {showsCard(view) && <CardForm {...view} />}
        <Outcome {...view} />
        <p class="visually-hidden" role="status" data-announcer />
        <p class="offline" data-offline hidden>
          <Icon name="spinner" />
          {i18n.text.checkout.reconnecting}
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

/** Who is paid, for what, and how the sum stands. */
function Summary(view: View): JSX.Element {
  const { checkout, i18n } = view
  const { amount, currency, description } = checkout.invoice
  return (
    <header class="summary" id="summary" data-region>
      <Brand branding={checkout.branding} />
      {description && <p class="description">{description}</p>}
      <p class="total">
        <Amount i18n={i18n} value={amount} unit={currency} />
      </p>
      <Sums {...view} />
    </header>
  )
}

function Sums({ checkout: { invoice, amountPaid }, i18n }: View): JSX.Element | null {
  const { sums } = i18n.text
  const isOpen = invoice.status === 'pending' || invoice.status === 'partial'
  const parts = [
    [sums.fromBalance, isOpen ? invoice.amountFromBalance : '0'],
    [sums.received, isOpen ? amountPaid : invoice.amountReceived],
    [sums.overpaid, invoice.amountOverpaid],
    [sums.refunded, isOpen ? '0' : invoice.amountRefunded],
  ].filter(([, value]) => Number(value) > 0)
  if (parts.length === 0) return null
  const rows = [[sums.total, invoice.amount], ...parts]
  if (isOpen) rows.push([sums.due, invoice.amountDue])
  return (
    <dl class={isOpen ? 'rows sums open' : 'rows sums'}>
      {rows.map(([label = '', value = '']) => (
        <Row label={label}>
          <Amount i18n={i18n} value={value} unit={invoice.currency} />
        </Row>
      ))}
    </dl>
  )
}

/** Where the payment stands, and what to do next. */
function Step(view: View): JSX.Element {
  const { invoice, card } = view.checkout
  // Whatever sees a `created` invoice is a link preview, which has no use for the address.
  const isPayable =
    invoice.status !== 'created' && (invoice.paymentOptions.length > 0 || card !== undefined)
  return (
    <div id="step" data-region data-status={invoice.status} data-invoice={invoice.id}>
      <Status {...statusOf(view)} />
      {explanations(view).map((note) => (
        <p class="note with-icon">
          <Icon name="info" />
          {note}
        </p>
      ))}
      {isPayable && <Instructions {...view} />}
    </div>
  )
}
