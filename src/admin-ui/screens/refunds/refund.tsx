import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows } from '../../../core/permissions.ts'
import { checkRole } from '../../../server/http/auth.ts'
import {
  operatorAddress,
  readRefundFunds,
} from '../../../services/back-office/dashboard/evm/operator-funds.ts'
import { readRefundBackground } from '../../../services/back-office/dashboard/refunds.ts'
import { refundEntries } from '../../../services/back-office/dashboard/timeline.ts'
import type { ClaimableRefund } from '../../../services/payments/records/refund.ts'
import { readRefund } from '../../../services/payments/refunds/read.ts'
import {
  holdForWallet,
  holdKeyOf,
  releaseHold,
} from '../../../services/payments/refunds/wallet-hold.ts'
import { Columns, Details, Panel } from '../../parts/blocks.tsx'
import { ChainName, TxLink } from '../../parts/chain.tsx'
import { usePage } from '../../parts/page-context.ts'
import { RefundBadge } from '../../parts/refund-badge.tsx'
import { Timeline } from '../../parts/timeline.tsx'
import { Copyable, grouped, IdLink, Money, Time } from '../../parts/values.tsx'
import { api, type DashboardRequest } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { Changes } from './changes.tsx'
import { ClaimLink } from './claim-link.tsx'
import { Progress } from './progress.tsx'
import { isSendable, Sending, type SendingProps } from './sending.tsx'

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
  redirect: step('setRefundDestination', ['destination', 'reason'], 'The address is saved.'),
  cancel: step('cancelRefund', ['reason'], 'The refund is cancelled.'),
  fail: step('failRefund', ['reason'], 'The refund is marked as failed.'),

  async record(request, form) {
    // Left out, it would have the operator wallet pay.
    const body = { txHash: form.text('txHash') ?? '' }
    await api(request, 'sendRefund', { id: request.id, body })
    return {
      notice: 'The transaction is recorded. The refund is done once the network confirms it.',
    }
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
  async show(request) {
    const { context, id, readAs } = request
    const refund = await readRefund(context, id, readAs)
    const holdKey = await holdKeyOf(context.db, id)
    const { customerEmail, obstacle, isSigned } = await readRefundBackground(context.db, refund)
    const timeline = (await refundEntries(context.db, refund)).reverse()
    const operator = holdKey ? undefined : await operatorFor(request, refund)
    const { status, claimUrl } = refund
    return {
      title: `Refund of ${grouped(refund.assetAmount)} ${refund.asset}`,
      badge: <RefundBadge status={status} />,
      subtitle: `Reason: ${refund.reason}`,
      back: { label: 'Refunds', to: '/refunds' },
      body: (
        <Columns aside={<About refund={refund} />}>
          <Progress refund={refund} obstacle={obstacle} />
          {status === 'awaiting_destination' && claimUrl && (
            <ClaimLink {...{ refund, claimUrl, customerEmail }} sendsMail={context.sendsMail} />
          )}
          {isSendable(refund) && <Sending {...{ refund, operator, holdKey }} />}
          <Changes refund={refund} isHeld={holdKey !== null} isSigned={isSigned} />
          <Timeline moments={timeline} />
        </Columns>
      ),
    }
  },
  actions,
  permissions: Object.fromEntries(Object.keys(actions).map((action) => [action, 'admin'])),
}

/** The chain is asked only for someone who can send the refund now. */
async function operatorFor(
  { context, role }: DashboardRequest,
  refund: ClaimableRefund,
): Promise<SendingProps['operator']> {
  const address = operatorAddress(context)
  const chain = refund.method === 'crypto' && context.chains.get(refund.chain)
  if (!address || !chain || !isSendable(refund) || !allows(role, 'admin')) return undefined
  return { address, funds: await readRefundFunds(context, chain, refund) }
}

function About({ refund }: { refund: ClaimableRefund }): JSX.Element {
  const { invoiceId, amount, chain, method, destination, tokenAddress, txHash, claimUrl } = refund
  const canClaim = allows(usePage().viewer.role, 'manage')
  return (
    <Panel title="Details">
      <Details
        items={{
          Refund: <Copyable value={refund.id} label="Refund id" />,
          Invoice: <IdLink to={`/invoices/${invoiceId}`} id={invoiceId} />,
          'Worth when paid': amount && <Money amount={amount} unit={refund.currency} />,
          'Goes back by': <ChainName id={method === 'crypto' ? chain : method} />,
          "Customer's wallet": destination && <Copyable value={destination} label="Destination" />,
          "Token's contract": tokenAddress && <Copyable value={tokenAddress} label="Token" />,
          Transaction: txHash && <TxLink chain={chain} hash={txHash} />,
          Opened: <Time at={refund.createdAt} />,
          'Claim link': canClaim && destination && claimUrl && (
            <a href={claimUrl}>What the customer sees</a>
          ),
        }}
      />
    </Panel>
  )
}
