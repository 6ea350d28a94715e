import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../../core/errors.ts'
import {
  type SellingChoices,
  sellingChoices,
} from '../../../services/back-office/dashboard/selling.ts'
import type { LinkView } from '../../../services/payments/links/links.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { CurrencyField } from '../../parts/currency.tsx'
import { Checkbox, Field, Select } from '../../parts/fields.tsx'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { Link } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { DETAIL_LABELS, DescriptionField, StockField, stockIn } from './parts.tsx'

const PRICINGS = { fixed: 'You do', named: 'The buyer does' }

/** The style sheet hides the amount that does not apply, so only the other one is read. */
const createLink: Action = async (request, form) => {
  const field = form.text('pricing') === 'named' ? 'minAmount' : 'amount'
  const price = form.amount(field, form.text('currency') ?? '')
  if (field === 'amount' && !price)
    throw invalidField(field, 'is required, unless the buyer names it')
  const body = {
    ...form.pick('description', 'currency', 'successUrl'),
    [field]: price,
    maxPayments: stockIn(form),
    collect: form.data.getAll('collect'),
  }
  const { id } = await api<LinkView>(request, 'createPaymentLink', { body })
  return { notice: 'Your payment link is ready to share.', to: `/links/${id}` }
}

export const createLinkScreen: Screen = {
  path: '/links/new',
  needs: 'merchant',
  async show({ context, readAs }) {
    const choices = await sellingChoices(context, readAs.id)
    return {
      title: 'New payment link',
      subtitle: 'Share it as often as you like. Each buyer gets an invoice of their own.',
      back: { label: 'Payment links', to: '/links' },
      body: (
        <div class="narrow stack">
          <LocalLinkWarning />
          <Panel>
            {choices.methods.length > 0 ? (
              <LinkForm {...choices} />
            ) : (
              <Empty icon="wallet" title="There is no way to be paid yet">
                Add a network to the configuration, or set up cards in{' '}
                <Link to="/settings">Settings</Link>.
              </Empty>
            )}
          </Panel>
        </div>
      ),
    }
  },
  actions: { createLink },
  permissions: { createLink: 'sell' },
}

function LinkForm(choices: SellingChoices): JSX.Element {
  return (
    <ActionForm action="createLink" submit="Create link" needs="sell">
      <DescriptionField />
      <div class="pricing">
        <Select name="pricing" label="Who sets the amount" options={PRICINGS} />
        <div class="pair">
          <Field name="amount" label="Price" inputmode="decimal" placeholder="25.00" />
          <Field name="minAmount" label="Minimum" inputmode="decimal" placeholder="None" />
          <CurrencyField {...choices} />
        </div>
      </div>
      <StockField hint="Optional. The link stops selling when this many are sold." />
      <fieldset class="asked">
        <legend>Ask the buyer for</legend>
        {Object.entries(DETAIL_LABELS).map(([value, label]) => (
          <Checkbox name="collect" value={value} label={label} />
        ))}
      </fieldset>
      <Field
        name="successUrl"
        label="Page to return to"
        hint="Optional. The receipt links to it."
        type="url"
        placeholder="https://shop.example/thanks"
      />
    </ActionForm>
  )
}
