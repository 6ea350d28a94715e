import type { JSX } from 'hono/jsx/jsx-runtime'
import type { StripeAccountView } from '../../../services/rails/stripe/account.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Details, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { Badge, Copyable } from '../../parts/values.tsx'

/** Stripe gives a webhook secret only for an endpoint, so that is shown before there are keys. */
export type StripeSetup = {
  account?: StripeAccountView
  webhookUrl: string
  events: readonly string[]
}

export function StripePanel({ account, webhookUrl, events }: StripeSetup): JSX.Element {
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
                {events.map((type) => (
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
