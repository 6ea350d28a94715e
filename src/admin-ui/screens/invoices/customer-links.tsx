import type { JSX } from 'hono/jsx/jsx-runtime'
import { QrCode } from '../../../checkout-ui/qr-code.tsx'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import type { ClaimableRefund } from '../../../services/payments/records/refund.ts'
import { Panel } from '../../parts/blocks.tsx'
import { Restricted } from '../../parts/restricted.tsx'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { Copyable, grouped } from '../../parts/values.tsx'

export function CheckoutLink({ invoice }: { invoice: InvoiceView }): JSX.Element {
  const { checkoutUrl, status } = invoice
  const clock = status === 'created' ? ' Opening it starts the time to pay.' : ''
  return (
    <Panel title="Checkout link" hint={`Send it to the customer, or let them scan it.${clock}`}>
      <div class="checkout-link">
        <QrCode text={checkoutUrl} label="QR code of the checkout link" />
        <Copyable value={checkoutUrl} label="Checkout link" />
      </div>
      <LocalLinkWarning />
    </Panel>
  )
}

/** Whoever holds this link can take the money. */
export function ClaimLink({ refund }: { refund: ClaimableRefund }): JSX.Element | null {
  const { claimUrl, assetAmount, asset } = refund
  if (!claimUrl) return null
  return (
    <Panel
      title={`Claim link for ${grouped(assetAmount)} ${asset}`}
      hint="Send it only to the customer. They use it to say where the refund should go."
    >
      <Restricted needs="manage" label="Show the claim link">
        <Copyable value={claimUrl} label="Claim link" />
      </Restricted>
    </Panel>
  )
}
