import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../../core/errors.ts'
import type { MerchantView } from '../../../services/accounts/merchants.ts'
import { Details, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { Copyable } from '../../parts/values.tsx'
import type { Form } from '../../shell/form.ts'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { SettingsForm } from './form.tsx'

const TOLERANCE = 'Accept payments that are short by, in percent'
const LATE_HOURS = 'Accept late payments for, in hours'

export const saveBusiness: Action = async (request, form) => {
  const body = {
    name: form.text('name') ?? '',
    underpaymentToleranceBps: tolerance(form),
    acceptLatePaymentsForSeconds: lateSeconds(form),
  }
  await api(request, 'updateMerchant', { body })
  return { notice: 'The settings are saved.' }
}

export function BusinessPanel(merchant: MerchantView): JSX.Element {
  const { id, name, treasury } = merchant
  const percent = `${merchant.underpaymentToleranceBps / 100}`
  const hours = `${Number((merchant.acceptLatePaymentsForSeconds / 3600).toFixed(4))}`
  const saved = { Name: name, [TOLERANCE]: percent, [LATE_HOURS]: hours }
  return (
    <Panel title="Business">
      <div class="halves">
        <SettingsForm action="business" submit="Save" saved={saved}>
          <Field name="name" label="Name" value={name} maxlength={100} required />
          <Field
            name="tolerance"
            label={TOLERANCE}
            hint="From 0 to 10. A new invoice counts as paid when no more than this is missing."
            value={percent}
            inputmode="decimal"
          />
          <Field
            name="lateHours"
            label={LATE_HOURS}
            hint="Money that comes this long after an invoice has expired, and covers it, still completes the sale."
            value={hours}
            inputmode="decimal"
          />
        </SettingsForm>
        <Details
          items={{
            'Your wallet, to which payouts go': <Copyable value={treasury} label="Your wallet" />,
            'Merchant id': <Copyable value={id} label="Merchant id" />,
          }}
        />
      </div>
    </Panel>
  )
}

/** The form has a percentage, and the API basis points. */
function tolerance(form: Form): number {
  const percent = form.text('tolerance')?.replace(',', '.').replace(/\s*%$/, '') ?? '0'
  if (!/^(\d?\.\d\d?|\d|10(\.00?)?)$/.test(percent))
    throw invalidField('tolerance', 'must be from 0 to 10, with at most two decimals')
  return Math.round(Number(percent) * 100)
}

/** The form has hours, and the API seconds. */
function lateSeconds(form: Form): number {
  const typed = form.text('lateHours') ?? '0'
  if (/^[1-9],\d{3}$/.test(typed))
    throw invalidField('lateHours', 'could be read in two ways: write a thousand as 1000')
  const hours = typed.replace(',', '.')
  if (!/^\d*\.?\d+$/.test(hours) || Number(hours) > 8760)
    throw invalidField('lateHours', 'must be from 0 to 8760')
  return Math.round(Number(hours) * 3600)
}
