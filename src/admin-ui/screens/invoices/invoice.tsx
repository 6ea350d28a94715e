import type { JSX } from 'hono/jsx/jsx-runtime'
import { wantsMoney } from '../../../core/invoice/machine.ts'
import type { OpenException } from '../../../services/back-office/dashboard/inbox.ts'
import { takenBackFrom } from '../../../services/back-office/dashboard/invoices.ts'
import { readInvoiceDetail } from '../../../services/back-office/dashboard/timeline.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { Callout, Columns, Figures, Panel } from '../../parts/blocks.tsx'
import { KIND_LABELS, MEANINGS, toneOf } from '../../parts/exceptions.ts'
import { InvoiceBadge } from '../../parts/invoice-badge.tsx'
import { Timeline } from '../../parts/timeline.tsx'
import { Badge, grouped, Money } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { RefundTable } from '../refunds/list.tsx'
import { About, Buyer } from './about.tsx'
import { InvoiceButtons, invoiceActions, invoicePermissions } from './actions.tsx'
import { CheckoutLink, ClaimLink } from './customer-links.tsx'
import { exceptionActions, exceptionPermissions, Resolutions } from './resolutions.tsx'

export const invoiceScreen: Screen = {
  path: '/invoices/:id',
  async show({ context, id, readAs }) {
    const story = await readInvoiceDetail(context, id, readAs)
    const { invoice, exceptions, unclaimed, timeline } = story
    return {
      title: `${grouped(invoice.amount)} ${invoice.currency}`,
      badge: (
        <>
          <InvoiceBadge status={invoice.status} takenBack={takenBackFrom(invoice)} />
          {invoice.forced && <Badge status="accepted_as_paid" />}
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
          {unclaimed.map((refund) => (
            <ClaimLink refund={refund} />
          ))}
          <Columns aside={<About invoice={invoice} />}>
            {wantsMoney(invoice.status) && <CheckoutLink invoice={invoice} />}
            <Buyer invoice={invoice} />
            <Timeline moments={timeline} />
          </Columns>
        </>
      ),
    }
  },
  actions: { ...exceptionActions, ...invoiceActions },
  permissions: { ...exceptionPermissions, ...invoicePermissions },
}

/** A part payment is dealt with by the invoice's own buttons. */
function ExceptionCallout({ exception }: { exception: OpenException }): JSX.Element {
  const { kind, money } = exception
  return (
    <Callout tone={toneOf(kind)}>
      <div class="spread">
        <p>
          <strong>
            {KIND_LABELS[kind]}: {grouped(money.amount)} {money.unit}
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
