import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../../core/errors.ts'
import type { Branding } from '../../../services/accounts/branding.ts'
import type { MerchantView } from '../../../services/accounts/merchants.ts'
import {
  type StripeAccountView,
  stripeWebhookUrl,
  takesCards,
} from '../../../services/rails/stripe/account.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Details, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { Copyable } from '../../parts/values.tsx'
import type { Form } from '../../shell/form.ts'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { BrandingPanel, saveBranding } from './branding.tsx'
import { StripePanel, saveStripeKeys } from './stripe.tsx'

const saveBusiness: Action = async (request, form) => {
  const body = {
    name: form.text('name') ?? '',
    underpaymentToleranceBps: tolerance(form),
    acceptLatePaymentsForSeconds: lateSeconds(form),
  }
  await api(request, 'updateMerchant', { body })
  return { notice: 'The settings are saved.' }
}

export const settingsScreen: Screen = {
  path: '/settings',
  needs: 'merchant',
  async show(request) {
    const { context, readAs } = request
    const hasStripe = await takesCards(context.db, readAs.id)
    const merchant = await api<MerchantView>(request, 'getMerchant')
    const branding = await api<Branding>(request, 'getBranding')
    const account = hasStripe
      ? await api<StripeAccountView>(request, 'getStripeAccount')
      : undefined
    return {
      title: 'Settings',
      body: (
        <>
          <BusinessPanel {...merchant} />
          <BrandingPanel {...branding} />
          <StripePanel account={account} webhookUrl={stripeWebhookUrl(context, readAs.id)} />
        </>
      ),
    }
  },
  actions: { business: saveBusiness, branding: saveBranding, stripe: saveStripeKeys },
}

function BusinessPanel(merchant: MerchantView): JSX.Element {
  return (
    <Panel title="Business">
      <div class="halves">
        <ActionForm action="business" submit="Save">
          <Field name="name" label="Name" value={merchant.name} maxlength={100} required />
          <Field
            name="tolerance"
            label="Underpayment tolerance, in percent"
            hint="How far short a payment may fall and still complete a new invoice."
            value={`${merchant.underpaymentToleranceBps / 100}`}
            type="number"
            min={0}
            max={10}
            step={0.01}
          />
          <Field
            name="lateHours"
            label="Accept late payments for, in hours"
            hint="Money that comes this long after an invoice has expired, and covers it, still completes the sale."
            value={`${Number((merchant.acceptLatePaymentsForSeconds / 3600).toFixed(4))}`}
            type="number"
            min={0}
            max={8760}
            step="any"
          />
        </ActionForm>
        <Details
          items={{
            'Merchant id': <Copyable value={merchant.id} label="Merchant id" />,
            'Treasury, to which deposits are swept': (
              <Copyable value={merchant.treasury} label="Treasury" />
            ),
          }}
        />
      </div>
    </Panel>
  )
}

/** The form has a percentage, and the API basis points. */
function tolerance(form: Form): number {
  const percent = form.text('tolerance') ?? '0'
  if (!/^(\d?\.\d\d?|\d|10(\.00?)?)$/.test(percent))
    throw invalidField('tolerance', 'must be from 0 to 10, with at most two decimals')
  return Math.round(Number(percent) * 100)
}

/** The form has hours, and the API seconds. */
function lateSeconds(form: Form): number {
  const hours = form.text('lateHours') ?? '0'
  if (!/^\d*\.?\d+$/.test(hours) || Number(hours) > 8760)
    throw invalidField('lateHours', 'must be from 0 to 8760')
  return Math.round(Number(hours) * 3600)
}
