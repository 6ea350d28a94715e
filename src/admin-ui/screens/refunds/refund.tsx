import type { JSX } from 'hono/jsx/jsx-runtime'
import { isUnsent } from '../../../core/refund/machine.ts'
import type { Moment } from '../../../services/back-office/dashboard/timeline.ts'
import type { ClaimableRefund } from '../../../services/payments/records/refund.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Callout, Columns, Details, Panel } from '../../parts/blocks.tsx'
import { ChainName, TxLink } from '../../parts/chain.tsx'
import { Field } from '../../parts/fields.tsx'
import { useFrame } from '../../parts/page-context.ts'
import { Timeline } from '../../parts/timeline.tsx'
import { Badge, Copyable, grouped, Link, Money, Short, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { Sending, type SendingProps } from './sending.tsx'

type RefundPage = SendingProps & { refund: ClaimableRefund; timeline: Moment[] }

export function refundScreen(page: RefundPage): Screen {
  const { refund, timeline } = page
  return {
    title: `Refund of ${grouped(refund.assetAmount)} ${refund.asset}`,
    badge: <Badge status={refund.status} />,
    subtitle: refund.reason,
    back: { label: 'Refunds', to: '/refunds' },
    actions: <Changes {...page} />,
    body: (
      <>
        {refund.error && <Callout tone="danger">{refund.error}</Callout>}
        <Columns aside={<About refund={refund} />}>
          {refund.status === 'awaiting_destination' && refund.claimUrl && (
            <Panel
              title="Send the customer this link"
              hint="It is a secret: whoever opens it first says where the money goes."
            >
              <Copyable value={refund.claimUrl} label="Claim link" />
            </Panel>
          )}
          <Sending {...page} />
          <Timeline moments={timeline} />
        </Columns>
      </>
    ),
  }
}

function Changes({
  refund: { status, method, destination },
  holdKey,
}: RefundPage): JSX.Element | null {
  if (!useFrame().viewer.isAdmin || (holdKey && isUnsent(status))) return null
  return (
    <>
      {isUnsent(status) && method === 'crypto' && (
        <ActionDialog
          action="redirect"
          label={destination ? 'Change destination' : 'Set destination'}
          reason
          confirm="The customer has confirmed this address"
          submit="Save destination"
        >
          <Field name="destination" label="Address" placeholder="0x…" spellcheck={false} required />
        </ActionDialog>
      )}
      {isUnsent(status) && (
        <ActionDialog
          action="cancel"
          label="Cancel refund"
          explanation="Its money can then be refunded anew."
          reason
          confirm="Nothing has been sent for it"
          submit="Cancel it"
          tone="danger"
        />
      )}
      {status === 'sending' && method === 'crypto' && (
        <ActionDialog
          action="fail"
          label="Give up"
          explanation="Replace your transaction in your wallet first. If it is mined after the refund is sent again, the customer has both."
          reason
          confirm="The transaction can no longer be mined"
          submit="Mark as failed"
          tone="danger"
        />
      )}
    </>
  )
}

function About({ refund }: { refund: ClaimableRefund }): JSX.Element {
  const { invoiceId, amount, chain, method, destination, tokenAddress, txHash, claimUrl } = refund
  return (
    <Panel title="Details">
      <Details
        items={{
          Refund: <Copyable value={refund.id} label="Refund id" />,
          Invoice: (
            <Link to={`/invoices/${invoiceId}`}>
              <Short value={invoiceId} />
            </Link>
          ),
          'Worth when paid': amount && <Money amount={amount} unit={refund.currency} />,
          'By way of': <ChainName id={method === 'crypto' ? chain : method} />,
          Destination: destination && <Copyable value={destination} label="Destination" />,
          Token: tokenAddress && <Copyable value={tokenAddress} label="Token" />,
          Transaction: txHash && <TxLink chain={chain} hash={txHash} />,
          Opened: <Time at={refund.createdAt} />,
          'Claim link': destination && claimUrl && <a href={claimUrl}>What the customer sees</a>,
        }}
      />
    </Panel>
  )
}
