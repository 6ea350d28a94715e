import type { JSX } from 'hono/jsx/jsx-runtime'
import { wantsMoney } from '../../../core/invoice/machine.ts'
import type { OpenException } from '../../../services/back-office/dashboard/inbox.ts'
import { readInvoiceDetail } from '../../../services/back-office/dashboard/timeline.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { Callout, Columns, Details, Figures, Panel } from '../../parts/blocks.tsx'
import { MEANINGS, toneOf } from '../../parts/exceptions.ts'
import { Timeline } from '../../parts/timeline.tsx'
import {
  Badge,
  Copyable,
  grouped,
  IdLink,
  MerchantName,
  Money,
  Time,
  words,
} from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { RefundTable } from '../refunds/list.tsx'
import { InvoiceButtons, invoiceActions } from './actions.tsx'
import { exceptionActions, Resolutions } from './resolutions.tsx'

export const invoiceScreen: Screen = {
  path: '/invoices/:id',
  async show({ context, id, readAs }) {
    const story = await readInvoiceDetail(context, id, readAs)
    const { invoice, exceptions, timeline } = story
    return {
      title: `${grouped(invoice.amount)} ${invoice.currency}`,
      badge: (
        <>
          <Badge status={invoice.status} />
          {invoice.forced && <Badge status="force-completed" />}
        </>
      ),
      subtitle: invoice.description,
      back: { label: 'Invoices', to: '/invoices' },
      actions: <InvoiceButtons {...story} />,
      body: (
        <>
          {exceptions.map((exception) => (
            <ExceptionCallout exception={exception} />
          ))}
          <Amounts invoice={invoice} />
          {invoice.refunds.length > 0 && (
            <Panel title="Refunds">
              <RefundTable rows={invoice.refunds} />
            </Panel>
          )}
          <Columns aside={<About invoice={invoice} />}>
            {wantsMoney(invoice.status) && (
              <Panel
                title="Payment link"
                hint={invoice.status === 'created' && 'Opening it starts the time to pay.'}
              >
                <Copyable value={invoice.checkoutUrl} label="Payment link" />
              </Panel>
            )}
            <Timeline moments={timeline} />
          </Columns>
        </>
      ),
    }
  },
  actions: { ...exceptionActions, ...invoiceActions },
}

/** A part payment is dealt with by the invoice's own buttons. */
function ExceptionCallout({ exception }: { exception: OpenException }): JSX.Element {
  const { kind, money } = exception
  return (
    <Callout tone={toneOf(kind)}>
      <div class="spread">
        <p>
          <strong>
            {words(kind)}: {grouped(money.amount)} {money.unit}
            {kind === 'underpaid' && ' so far'}.
          </strong>{' '}
          {MEANINGS[kind]}
        </p>
        <div class="actions">{kind !== 'underpaid' && <Resolutions exception={exception} />}</div>
      </div>
    </Callout>
  )
}

function Amounts({ invoice }: { invoice: InvoiceView }): JSX.Element {
  const money = (amount: string): JSX.Element => <Money amount={amount} unit={invoice.currency} />
  const ifAny = (amount: string): JSX.Element | false => /[1-9]/.test(amount) && money(amount)
  return (
    <Figures
      items={{
        Total: money(invoice.amount),
        Received: money(invoice.amountReceived),
        'Still due': wantsMoney(invoice.status) && money(invoice.amountDue),
        'From the balance': ifAny(invoice.amountFromBalance),
        Overpaid: ifAny(invoice.amountOverpaid),
        Refunded: ifAny(invoice.amountRefunded),
      }}
    />
  )
}

function About({ invoice }: { invoice: InvoiceView }): JSX.Element {
  const { customerId, depositAddress, cardPayment: card, metadata, replaces, replacedBy } = invoice
  return (
    <Panel title="Details">
      <Details
        items={{
          Invoice: <Copyable value={invoice.id} label="Invoice id" />,
          Reference: invoice.reference,
          Replaces: replaces && <IdLink to={`/invoices/${replaces}`} id={replaces} />,
          'Replaced by': replacedBy && <IdLink to={`/invoices/${replacedBy}`} id={replacedBy} />,
          Merchant: <MerchantName id={invoice.merchantId} />,
          Purpose: invoice.purpose === 'top_up' && "Tops up the customer's balance",
          Customer: customerId && <IdLink to="/search" query={{ q: customerId }} id={customerId} />,
          'E-mail': invoice.customerEmail,
          'Deposit address': depositAddress && (
            <Copyable value={depositAddress} label="Deposit address" />
          ),
          Card: card && (
            <>
              <Badge status={card.status} /> <small>{card.error ?? card.paymentIntentId}</small>
            </>
          ),
          Created: <Time at={invoice.createdAt} />,
          Expires: wantsMoney(invoice.status) && invoice.status !== 'partial' && (
            <Time at={invoice.expiresAt} />
          ),
          Paid: invoice.paidAt && <Time at={invoice.paidAt} />,
          Checkout: !wantsMoney(invoice.status) && (
            <a href={invoice.checkoutUrl}>What the customer sees</a>
          ),
          Metadata: Object.keys(metadata).length > 0 && (
            <pre>{JSON.stringify(metadata, null, 2)}</pre>
          ),
        }}
      />
    </Panel>
  )
}
