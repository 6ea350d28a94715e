import type { JSX } from 'hono/jsx/jsx-runtime'
import { STRIPE_EVENTS } from '../../../gateways/stripe/api.ts'
import type { StripeAccountView } from '../../../services/rails/stripe/account.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Details, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { Badge, Copyable } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'

export const saveStripeKeys: Action = async (request, form) => {
  const body = form.pick('secretKey', 'publishableKey', 'webhookSecret')
  await api(request, 'setStripeAccount', { body })
  return { notice: 'Stripe has accepted the keys.' }
}

type Props = { account: StripeAccountView | undefined; webhookUrl: string }

/** Stripe gives a webhook secret only for an endpoint, so that is shown before there are keys. */
export function StripePanel({ account, webhookUrl }: Props): JSX.Element {
  const badge = account ? (
    <Badge status={account.livemode ? 'live_mode' : 'test_mode'} tone="success" />
  ) : (
    <Badge status="not_connected" />
  )
  const secret = { type: 'password', autocomplete: 'new-password', required: true } as const
  return (
    <Panel title="Stripe" hint="For cards, orders and subscriptions." actions={badge}>
      <div class="halves">
        <ActionForm action="stripe" submit={account ? 'Replace the keys' : 'Connect Stripe'}>
          <Field
            name="publishableKey"
            label="Publishable key"
            value={account?.publishableKey}
            placeholder="pk_…"
            required
          />
          <Field
            name="secretKey"
            label="Secret key"
            hint="It is tried at Stripe, stored encrypted, and never shown."
            placeholder="sk_… or rk_…"
            {...secret}
          />
          <Field name="webhookSecret" label="Webhook secret" placeholder="whsec_…" {...secret} />
        </ActionForm>
        <Details
          items={{
            Account: account && <code>{account.accountId}</code>,
            'Add this webhook endpoint at Stripe': (
              <Copyable value={webhookUrl} label="Webhook endpoint" />
            ),
            'Subscribe it to these events': (
              <ul class="chips">
                {STRIPE_EVENTS.map((type) => (
                  <li>
                    <code>{type}</code>
                  </li>
                ))}
              </ul>
            ),
          }}
        />
      </div>
    </Panel>
  )
}
