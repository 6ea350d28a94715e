import type { JSX } from 'hono/jsx/jsx-runtime'
import type { BuyerDetail } from '../../../core/buyer.ts'
import { invalidField } from '../../../core/errors.ts'
import type { LinkView } from '../../../services/payments/links/links.ts'
import { Field } from '../../parts/fields.tsx'
import { Badge, Money } from '../../parts/values.tsx'
import type { Form } from '../../shell/form.ts'

export const DETAIL_LABELS: Record<BuyerDetail, string> = {
  email: 'E-mail address',
  name: 'Name',
  address: 'Postal address',
}

type Props = { link: LinkView }

export function LinkBadge({ link: { active, maxPayments, sold, left } }: Props): JSX.Element {
  if (!active) return <Badge status="switched_off" />
  if (maxPayments !== null && sold >= maxPayments) return <Badge status="sold_out" />
  return left === 0 ? <Badge status="all_held" tone="waiting" /> : <Badge status="active" />
}

export function Price({ link: { amount, minAmount, currency } }: Props): JSX.Element {
  if (amount) return <Money amount={amount} unit={currency} />
  if (!minAmount) return <span>Any amount in {currency}</span>
  return (
    <span>
      From <Money amount={minAmount} unit={currency} />
    </span>
  )
}

export function DescriptionField({ value }: { value?: string }): JSX.Element {
  return (
    <Field
      name="description"
      label="What you sell"
      hint="The buyer sees this."
      value={value}
      maxlength={1000}
      required
    />
  )
}

export function StockField({ value, hint }: { value?: number | null; hint: string }): JSX.Element {
  return (
    <Field
      name="maxPayments"
      label="Stock"
      hint={hint}
      value={value?.toString()}
      inputmode="numeric"
      placeholder="No limit"
    />
  )
}

/** Null, for no limit, if the field was left blank. */
export function stockIn(form: Form): number | null {
  const typed = form.text('maxPayments')
  if (typed === undefined) return null
  if (!/^\d{1,15}$/.test(typed))
    throw invalidField('maxPayments', 'must be a whole number, such as 20')
  return Number(typed)
}
