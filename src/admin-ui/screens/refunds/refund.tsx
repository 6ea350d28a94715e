import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows } from '../../../core/permissions.ts'
import { JUST_NOW_MS } from '../../../services/back-office/dashboard/evm/operator-funds.ts'
import { readRefundBackground } from '../../../services/back-office/dashboard/refunds.ts'
import { refundEntries } from '../../../services/back-office/dashboard/timeline.ts'
import type { ClaimableRefund } from '../../../services/payments/records/refund.ts'
import { readRefund } from '../../../services/payments/refunds/read.ts'
import { holdKeyOf } from '../../../services/payments/refunds/wallet-hold.ts'
import { Columns, Details, Panel } from '../../parts/blocks.tsx'
import { ChainName, TxLink } from '../../parts/chain.tsx'
import { usePage } from '../../parts/page-context.ts'
import { RefundBadge } from '../../parts/refund-badge.tsx'
import { Timeline } from '../../parts/timeline.tsx'
import { Copyable, grouped, IdLink, Money, Time } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { operatorFor, refundActions } from './actions.ts'
import { Changes } from './changes.tsx'
import { ClaimLink } from './claim-link.tsx'
import { Progress } from './progress.tsx'
import { isSendable, Sending } from './sending.tsx'

export const refundScreen: Screen = {
  path: '/refunds/:id',
  async show(request) {
    const { context, id, readAs } = request
    const refund = await readRefund(context, id, readAs)
    const holdKey = await holdKeyOf(context.db, id)
    const { customerEmail, obstacle, isSigned } = await readRefundBackground(context.db, refund)
    const timeline = (await refundEntries(context.db, refund)).reverse()
    const operator = holdKey ? undefined : await operatorFor(request, refund, JUST_NOW_MS)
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
  actions: refundActions,
  permissions: Object.fromEntries(Object.keys(refundActions).map((action) => [action, 'admin'])),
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
