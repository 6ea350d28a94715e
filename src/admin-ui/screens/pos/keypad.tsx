import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Chain } from '../../../core/chain.ts'
import { currencyPlaces, isCurrency } from '../../../core/currencies.ts'
import { invalidField, Refusal } from '../../../core/errors.ts'
import { canExpire } from '../../../core/invoice/machine.ts'
import {
  recentSales,
  SALE_REFERENCE,
} from '../../../services/back-office/dashboard/point-of-sale.ts'
import {
  type SellingChoices,
  sellingChoices,
} from '../../../services/back-office/dashboard/selling.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Panel } from '../../parts/blocks.tsx'
import { CurrencyField, NoWayToPay } from '../../parts/currency.tsx'
import { Field } from '../../parts/fields.tsx'
import { usePage } from '../../parts/page-context.ts'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { RecentSales } from './recent.tsx'

const TIME_TO_PAY_SECONDS = 15 * 60
/** As many as a customer's wallet is ever asked for. */
const MAX_ASSET_PLACES = 8

const charge: Action = async (request, form) => {
  const currency = form.text('currency') ?? ''
  const amount = form.amount('amount', currency) ?? '0'
  // An invoice for nothing is paid at once, and a slip of the finger must not show "Paid".
  if (!/[1-9]/.test(amount)) throw invalidField('amount', 'must be more than zero')
  const body = {
    amount,
    currency,
    description: form.text('description'),
    reference: SALE_REFERENCE,
    expiresInSeconds: TIME_TO_PAY_SECONDS,
  }
  const { id } = await api<InvoiceView>(request, 'createInvoice', { body })
  // A double tap leads to the one sale. An old form must not show the last customer's "Paid".
  const earlier = request.isReplay && (await api<InvoiceView>(request, 'getInvoice', { id }))
  if (earlier && !canExpire(earlier.status))
    throw new Refusal('conflict', 'That form was for an earlier sale. Press Charge for a new one.')
  // A notice is green, and could be taken for a payment.
  return { notice: '', to: `/pos/${id}` }
}

export const keypadScreen: Screen = {
  path: '/pos',
  needs: 'merchant',
  async show({ context, readAs }) {
    const choices = await sellingChoices(context, readAs.id)
    const sales = await recentSales(context, readAs.id)
    // The counter keeps its currency, whatever has been sold online since.
    const usualCurrency = sales[0]?.currency ?? choices.usualCurrency
    const currencies = [...new Set([...choices.currencies, usualCurrency])]
    return {
      title: 'Point of sale',
      body: (
        <div class="counter">
          <Panel>
            {choices.methods.length > 0 ? (
              <Keypad {...choices} currencies={currencies} usualCurrency={usualCurrency} />
            ) : (
              <NoWayToPay />
            )}
          </Panel>
          <div class="stack">
            <LocalLinkWarning />
            <RecentSales sales={sales} />
          </div>
        </div>
      ),
    }
  },
  actions: { charge },
  permissions: { charge: 'sell' },
}

/** The keys only type into the field, which is all that a browser without scripts shows. */
function Keypad(choices: SellingChoices): JSX.Element {
  const { chains } = usePage()
  const places = choices.currencies.map((code) => [code, placesOf(code, chains.values())])
  return (
    <ActionForm action="charge" needs="sell" submit="Charge">
      <div class="keypad" data-places={JSON.stringify(Object.fromEntries(places))}>
        <div class="display">
          <Field name="amount" label="Amount" inputmode="decimal" placeholder="0" required />
          <CurrencyField {...choices} />
        </div>
        <div class="keys">
          {[...'123456789.0'].map((key) => (
            <button
              type="button"
              value={key}
              aria-label={key === '.' ? 'Decimal point' : undefined}
            >
              {key}
            </button>
          ))}
          <button type="button" value="delete" aria-label="Delete">
            <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
              <path d="M8 5h13v14H8l-6-7zM11.5 9.5l5 5M16.5 9.5l-5 5" />
            </svg>
          </button>
        </div>
      </div>
      <Field
        name="description"
        label="Note"
        placeholder="Optional. The customer sees it."
        maxlength={200}
      />
    </ActionForm>
  )
}

function placesOf(code: string, chains: Iterable<Chain>): number {
  if (isCurrency(code)) return currencyPlaces(code)
  const assets = [...chains].flatMap(({ assets }) => assets).filter(({ symbol }) => symbol === code)
  return Math.min(MAX_ASSET_PLACES, ...assets.map(({ decimals }) => decimals))
}
