import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Panel } from '../../parts/blocks.tsx'
import { Field, Select } from '../../parts/fields.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'

const WINDOWS_BY_SECONDS = {
  1800: '30 minutes',
  3600: '1 hour',
  86400: '1 day',
  604800: '7 days',
  2592000: '30 days',
}
const METHODS = { '': 'All that are set up', crypto: 'Crypto only', card: 'Card only' }

const createLink: Action = async (request, form) => {
  const [seconds, method] = [form.text('expiresInSeconds'), form.text('methods')]
  const body = {
    ...form.pick('amount', 'currency', 'description', 'reference', 'customerEmail'),
    expiresInSeconds: seconds && Number(seconds),
    methods: method && [method],
  }
  const { id } = await api<InvoiceView>(request, 'createInvoice', { body })
  return { notice: 'The payment link is ready to send.', to: `/invoices/${id}` }
}

export const newInvoiceScreen: Screen = {
  path: '/invoices/new',
  needs: 'merchant',
  async show() {
    return {
      title: 'New payment link',
      subtitle: 'An invoice that you send to the customer yourself. It can be paid once.',
      back: { label: 'Invoices', to: '/invoices' },
      body: (
        <div class="narrow">
          <Panel>
            <ActionForm action="createLink" submit="Create link">
              <div class="pair">
                <Field
                  name="amount"
                  label="Amount"
                  inputmode="decimal"
                  placeholder="25.00"
                  required
                />
                <Field name="currency" label="Currency" value="USD" maxlength={3} required />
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
              <div class="pair">
                <Select
                  name="expiresInSeconds"
                  label="Time to open and to pay"
                  options={WINDOWS_BY_SECONDS}
                  value="86400"
                />
                <Select name="methods" label="Methods" options={METHODS} />
              </div>
            </ActionForm>
          </Panel>
        </div>
      ),
    }
  },
  actions: { createLink },
}
