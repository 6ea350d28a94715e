import type { JSX } from 'hono/jsx/jsx-runtime'
import { isUnsent } from '../../../core/refund.ts'
import { checkRole } from '../../../server/http/auth.ts'
import { refundEntries } from '../../../services/back-office/dashboard/timeline.ts'
import type { ClaimableRefund } from '../../../services/payments/records/refund.ts'
import { readRefund } from '../../../services/payments/refunds/read.ts'
import {
  holdForWallet,
  holdKeyOf,
  releaseHold,
} from '../../../services/payments/refunds/wallet-hold.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Callout, Columns, Details, Panel } from '../../parts/blocks.tsx'
import { ChainName, TxLink } from '../../parts/chain.tsx'
import { Field } from '../../parts/fields.tsx'
import { usePage } from '../../parts/page-context.ts'
import { Timeline } from '../../parts/timeline.tsx'
import { Badge, Copyable, grouped, IdLink, Money, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { Sending, type SendingProps } from './sending.tsx'

function step(route: string, fields: string[], notice: string): Action {
  return async (request, form) => {
    checkRole(['admin'], request.principal)
    form.requireConfirmation()
    await api(request, route, { id: request.id, body: form.pick(...fields) })
    return { notice }
  }
}

const actions: Record<string, Action> = {
  send: step('sendRefund', [], 'The refund is on its way.'),
  redirect: step('setRefundDestination', ['destination', 'reason'], 'The destination is set.'),
  cancel: step('cancelRefund', ['reason'], 'The refund is cancelled.'),
  fail: step('failRefund', ['reason'], 'The refund is marked as failed.'),

  async record(request, form) {
    // Left out, it would have the operator wallet pay.
    const body = { txHash: form.text('txHash') ?? '' }
    await api(request, 'sendRefund', { id: request.id, body })
    return { notice: 'The transaction is recorded. The refund completes at full depth.' }
  },
  async hold({ context, id, principal: admin, formKey: key = '' }, form) {
    checkRole(['admin'], admin)
    await holdForWallet(context, id, { admin, key, version: Number(form.text('version')) })
    return new Response(null, { status: 204 })
  },
  async release({ context, id, principal }, form) {
    checkRole(['admin'], principal)
    form.requireConfirmation()
    await releaseHold(context, id, { admin: principal, key: form.text('subject') ?? '' })
    if (form.data.has('quietly')) return new Response(null, { status: 204 })
    return { notice: 'Nothing was sent. The refund can be sent now.' }
  },
}

export const refundScreen: Screen = {
  path: '/refunds/:id',
  async show({ context, id, readAs }) {
    const refund = await readRefund(context, id, readAs)
    const timeline = (await refundEntries(context.db, refund)).reverse()
    const hasOperator = context.operator.wallet !== undefined
    const props = { refund, hasOperator, holdKey: await holdKeyOf(context.db, id) }
    return {
      title: `Refund of ${grouped(refund.assetAmount)} ${refund.asset}`,
      badge: <Badge status={refund.status} />,
      subtitle: refund.reason,
      back: { label: 'Refunds', to: '/refunds' },
      actions: <RefundButtons {...props} />,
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
            <Sending {...props} />
            <Timeline moments={timeline} />
          </Columns>
        </>
      ),
    }
  },
  actions,
}

function RefundButtons({
  refund: { status, method, destination },
  holdKey,
}: SendingProps): JSX.Element | null {
  if (!usePage().viewer.isAdmin || (holdKey && isUnsent(status))) return null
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
          Invoice: <IdLink to={`/invoices/${invoiceId}`} id={invoiceId} />,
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
