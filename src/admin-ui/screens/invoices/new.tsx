import type { JSX } from 'hono/jsx/jsx-runtime'
import {
  type SellingChoices,
  sellingChoices,
} from '../../../services/back-office/dashboard/selling.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Panel } from '../../parts/blocks.tsx'
import { CurrencyField, NoWayToPay } from '../../parts/currency.tsx'
import { Field, Select } from '../../parts/fields.tsx'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { Link } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'

const WINDOWS_BY_SECONDS = {
  1800: '30 minutes',
  3600: '1 hour',
  86400: '1 day',
  604800: '7 days',
  2592000: '30 days',
}
const METHODS = { '': 'Crypto or card', crypto: 'Crypto only', card: 'Card only' }

const createInvoice: Action = async (request, form) => {
  const [seconds, method] = [form.text('expiresInSeconds'), form.text('methods')]
  const body = {
    amount: form.amount('amount', form.text('currency') ?? ''),
    ...form.pick('currency', 'description', 'reference', 'customerEmail'),
    expiresInSeconds: seconds && Number(seconds),
    methods: method && [method],
  }
  const { id, status } = await api<InvoiceView>(request, 'createInvoice', { body })
  const notice =
    status === 'paid'
      ? 'There is nothing to pay, so the invoice is paid.'
      : 'The invoice is ready to send.'
  return { notice, to: `/invoices/${id}` }
}

export const newInvoiceScreen: Screen = {
  path: '/invoices/new',
  needs: 'merchant',
  async show({ context, readAs }) {
    const choices = await sellingChoices(context, readAs.id)
    return {
      title: 'New invoice',
      subtitle: (
        <>
          You send it to one customer, and it is paid once. To sell to many, make a{' '}
          <Link to="/links/new">payment link</Link>.
        </>
      ),
      back: { label: 'Invoices', to: '/invoices' },
      body: (
        <div class="narrow stack">
          <LocalLinkWarning />
          <Panel>
            {choices.methods.length > 0 ? <InvoiceForm {...choices} /> : <NoWayToPay />}
          </Panel>
        </div>
      ),
    }
  },
  actions: { createLink: createInvoice },
  permissions: { createLink: 'sell' },
}

function InvoiceForm(choices: SellingChoices): JSX.Element {
  return (
    <ActionForm action="createLink" needs="sell" submit="Create invoice">
      <div class="pair">
        <Field name="amount" label="Amount" inputmode="decimal" placeholder="25.00" required />
        <CurrencyField {...choices} />
      </div>
      <Field
        name="description"
        label="Description"
        hint="Optional. The customer sees it."
        maxlength={1000}
      />
      <Field
        name="reference"
        label="Reference"
        hint="Optional. Your own id for the sale."
        maxlength={200}
      />
      <Field name="customerEmail" label="Customer's e-mail" hint="Optional." type="email" />
      <Select
        name="expiresInSeconds"
        label="Time to open and to pay"
        options={WINDOWS_BY_SECONDS}
        value="86400"
      />
      {choices.methods.length > 1 && <Select name="methods" label="Paid by" options={METHODS} />}
    </ActionForm>
  )
}
