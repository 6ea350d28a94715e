import type { JSX } from 'hono/jsx/jsx-runtime'
import { QrCode } from '../../../checkout-ui/qr-code.tsx'
import type { ClaimableRefund } from '../../../services/payments/records/refund.ts'
import { Disclosure, Panel } from '../../parts/blocks.tsx'
import { useChainName } from '../../parts/chain.tsx'
import { Icon } from '../../parts/icon.tsx'
import { Restricted } from '../../parts/restricted.tsx'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { grouped } from '../../parts/values.tsx'

type Props = {
  refund: ClaimableRefund
  claimUrl: string
  customerEmail: string | null
  sendsMail: boolean
}

/** Whoever has the link can take the money, so those who only sell or look are not shown it. */
export function ClaimLink({ refund, claimUrl, customerEmail, sendsMail }: Props): JSX.Element {
  const sum = `${grouped(refund.assetAmount)} ${refund.asset}`
  const message = `To get your refund of ${sum} on ${useChainName(refund.chain)}, enter your wallet's address here: ${claimUrl}`
  const to = encodeURIComponent(customerEmail ?? '').replace('%40', '@')
  const mail = `mailto:${to}?subject=Your%20refund&body=${encodeURIComponent(message)}`
  return (
    <Panel
      title="Send the customer this link"
      hint="They enter their wallet's address on it, and then you send the money from this page."
    >
      <Restricted needs="manage" label="Show the link">
        <LocalLinkWarning />
        {customerEmail && sendsMail && <p>Tillwatch also mails the link to {customerEmail}.</p>}
        <div class="well">
          <code>{claimUrl}</code>
        </div>
        <div class="buttons">
          <button type="button" class="primary" data-message={message} hidden>
            <Icon name="share" />
            Share
          </button>
          <button type="button" class="copy" data-copy={claimUrl} hidden>
            <Icon name="copy" />
            Copy link
          </button>
          <a class="button" href={mail}>
            <Icon name="mail" />
            Send by e-mail
          </a>
        </div>
        <Disclosure summary="The customer is here: show a QR code">
          <QrCode text={claimUrl} label="QR code of the claim link" />
        </Disclosure>
        <small>Give it to nobody else: whoever uses it first says where the money goes.</small>
      </Restricted>
    </Panel>
  )
}
