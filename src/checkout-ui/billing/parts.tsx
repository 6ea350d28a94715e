import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type {
  Billing,
  BillingAction,
  Shop,
} from '../../services/rails/stripe/subscriptions/billing-page.ts'
import type { PlanView } from '../../services/rails/stripe/subscriptions/plans.ts'
import { type Page, renderDocument } from '../document.tsx'
import type { Reader } from '../i18n.ts'
import { Icon } from '../icons.tsx'
import { Brand } from '../parts.tsx'

/** `self` is the page's own address, relative and with no query. */
export type Shown = { billing: Billing; reader: Reader; self: string }

export function renderFrame(reader: Reader, { branding, returnUrl }: Shop, content: Child): Page {
  const { billing, returnTo } = reader.text
  return renderDocument(
    { reader, branding, title: billing.title(branding.name) },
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

export function priceOf(reader: Reader, price: NonNullable<PlanView['price']>): string {
  const { amount, currency, interval, intervalCount } = price
  const { per, every } = reader.text.billing
  const period = reader.count(intervalCount, interval)
  const often = intervalCount === 1 ? per(period.replace(/^1\s/, '')) : every(period)
  return `${reader.money(amount, currency)} ${often}`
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
