import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type {
  Billing,
  BillingAction,
  Shop,
} from '../../services/rails/stripe/subscriptions/billing-page.ts'
import { type Page, renderDocument } from '../document.tsx'
import type { I18n } from '../i18n.ts'
import { Icon } from '../icons.tsx'
import { Brand, Status } from '../parts.tsx'

/** `self` is the page's own address, relative and with no query. */
export type BillingProps = { billing: Billing; i18n: I18n; self: string }

export function renderLayout(i18n: I18n, { branding, returnUrl }: Shop, content: Child): Page {
  const { billing, returnTo } = i18n.text
  return renderDocument(
    { i18n, branding, title: billing.title(branding.name) },
    <>
      <header class="summary">
        <Brand branding={branding} />
        <p class="headline">{billing.subtitle}</p>
        {returnUrl && (
          <a class="way-back" href={returnUrl}>
            <Icon name="back" />
            {returnTo(branding.name)}
          </a>
        )}
      </header>
      <main class="billing">{content}</main>
    </>,
  )
}

export function renderExpiredLink(i18n: I18n, shop: Shop): Page {
  const words = i18n.text.billing.linkExpired
  return renderLayout(i18n, shop, <Status tone="ended" icon="clock" words={words} />)
}

/** Goes on to a page at Stripe by itself, and takes no place in the browser's history. */
export function renderRedirect(i18n: I18n, url: string): Page {
  const { handOver, proceed } = i18n.text.billing
  return renderDocument(
    { i18n, title: handOver, head: <meta http-equiv="refresh" content={`0; url=${url}`} /> },
    <main class="card notice">
      <h1>{handOver}</h1>
      <a class="button" href={url}>
        {proceed}
      </a>
    </main>,
  )
}

type ActionProps = {
  self: string
  action: BillingAction
  label: string
  /** What a screen reader says, where several buttons have one label. */
  fullLabel?: string
  planId?: string
  isMain: boolean
}

export function Action(props: ActionProps): JSX.Element {
  const { self, action, label, fullLabel, planId, isMain } = props
  return (
    <form method="post" action={self}>
      <input type="hidden" name="action" value={action} />
      {planId && <input type="hidden" name="plan" value={planId} />}
      <button type="submit" class={isMain ? 'button' : 'button quiet'} aria-label={fullLabel}>
        {label}
      </button>
    </form>
  )
}
