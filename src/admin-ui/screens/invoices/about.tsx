import type { JSX } from 'hono/jsx/jsx-runtime'
import type { PostalAddress } from '../../../core/buyer.ts'
import { wantsMoney } from '../../../core/invoice/machine.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { Details, Panel } from '../../parts/blocks.tsx'
import { Badge, Copyable, IdLink, MerchantName, Time } from '../../parts/values.tsx'

type Props = { invoice: InvoiceView }

export function Buyer({ invoice }: Props): JSX.Element | null {
  const { customerId: id, customerName, customerEmail, customerAddress: address } = invoice
  if (!id && !customerName && !customerEmail && !address) return null
  return (
    <Panel title="Customer">
      <Details
        items={{
          Name: customerName,
          'E-mail': customerEmail,
          'Postal address': address && <Postal {...address} />,
          'Customer id': id && <IdLink to="/search" query={{ q: id }} id={id} />,
        }}
      />
    </Panel>
  )
}

function Postal({ line1, line2, postalCode, city, region, country }: PostalAddress): JSX.Element {
  const lines = [line1, line2, postalCode ? `${postalCode} ${city}` : city, region, country]
  return <>{lines.map((line) => line && <div>{line}</div>)}</>
}

export function About({ invoice }: Props): JSX.Element {
  const { depositAddress, cardPayment: card, metadata, replaces, replacedBy } = invoice
  const { paymentLinkId: linkId } = invoice
  return (
    <Panel title="Details">
      <Details
        items={{
          Invoice: <Copyable value={invoice.id} label="Invoice id" />,
          Reference: invoice.reference,
          'Payment link': linkId && <IdLink to={`/links/${linkId}`} id={linkId} />,
          Replaces: replaces && <IdLink to={`/invoices/${replaces}`} id={replaces} />,
          'Replaced by': replacedBy && <IdLink to={`/invoices/${replacedBy}`} id={replacedBy} />,
          Merchant: <MerchantName id={invoice.merchantId} />,
          Purpose: invoice.purpose === 'top_up' && "Tops up the customer's balance",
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
