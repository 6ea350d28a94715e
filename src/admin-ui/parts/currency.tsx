import type { JSX } from 'hono/jsx/jsx-runtime'
import type { SellingChoices } from '../../services/back-office/dashboard/selling.ts'
import { Empty } from './blocks.tsx'
import { Select } from './fields.tsx'
import { Link } from './values.tsx'

export function CurrencyField({ currencies, usualCurrency }: SellingChoices): JSX.Element {
  const options = Object.fromEntries(currencies.map((code) => [code, code]))
  return <Select name="currency" label="Currency" options={options} value={usualCurrency} />
}

/** In place of a form for selling, while the merchant has no method. */
export function NoWayToPay(): JSX.Element {
  return (
    <Empty icon="wallet" title="Customers have no way to pay yet">
      To take cards, connect Stripe in <Link to="/settings">Settings</Link>. To take crypto, add a
      network to <code>chains</code> in the configuration.
    </Empty>
  )
}
