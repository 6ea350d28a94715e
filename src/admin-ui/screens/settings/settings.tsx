import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Branding } from '../../../services/accounts/branding.ts'
import type { MerchantView } from '../../../services/accounts/merchants.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Details, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { Copyable } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { BrandingPanel } from './branding.tsx'
import { StripePanel, type StripeSetup } from './stripe.tsx'

type Settings = { merchant: MerchantView; branding: Branding; stripe: StripeSetup }

export function settingsScreen({ merchant, branding, stripe }: Settings): Screen {
  return {
    title: 'Settings',
    body: (
      <>
        <BusinessPanel {...merchant} />
        <BrandingPanel {...branding} />
        <StripePanel {...stripe} />
      </>
    ),
  }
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
