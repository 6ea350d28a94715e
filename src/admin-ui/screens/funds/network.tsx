import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows } from '../../../core/permissions.ts'
import type { PricedUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Callout, Panel } from '../../parts/blocks.tsx'
import { TopUp } from '../../parts/operator-wallet.tsx'
import { usePage } from '../../parts/page-context.ts'
import { Restricted } from '../../parts/restricted.tsx'
import { Link } from '../../parts/values.tsx'
import { SumsAndFee } from './fee.tsx'

const OWN_WALLET = 'Use a wallet app'

type Props = { funds: PricedUnswept; operator: string | undefined }

/** The money that waits on one network, and the two ways of moving it. */
export function NetworkPanel({ funds, operator }: Props): JSX.Element {
  const { chain, waiting, topUp, fee } = funds
  const { viewer, merchants } = usePage()
  const canMove = allows(viewer.role, 'admin')
  const blocked = waiting.filter(({ failedAt }) => failedAt !== undefined).length
  const isOperatorReady = operator !== undefined && !topUp
  return (
    <Panel title={`Waiting on ${chain.name}`}>
      <SumsAndFee funds={funds} />
      {blocked > 0 && (
        <Callout tone="attention">
          The last payout could not move the money of {blocked} of these. The token's issuer may
          have blocked the address that was paid, or your wallet.
        </Callout>
      )}
      {operator && topUp && (
        <TopUp
          sums={[topUp]}
          chain={chain}
          address={operator}
          why={`That is more than the fee, in case fees rise, and it keeps what it does not use. Or use a wallet app instead.`}
        />
      )}
      <div class="buttons ways-to-move">
        {operator && (
          <ActionForm
            action="sweep"
            needs="admin"
            subject={chain.id}
            submit="Move to your wallet"
            tone={isOperatorReady && !fee?.largePercent ? 'primary' : 'plain'}
          />
        )}
        <Restricted needs="admin" label={OWN_WALLET}>
          <Link
            class={operator ? 'button' : 'button primary'}
            to="/funds/sweep"
            query={{ chain: chain.id }}
          >
            {OWN_WALLET}
          </Link>
        </Restricted>
      </div>
      {canMove && (
        <small>
          {operator && '“Move to your wallet” has the operator wallet pay the fee. '}
          {operator &&
            merchants.length > 1 &&
            "It moves each merchant's money to their own wallet. "}
          With a wallet app, you pay the fee from any wallet of yours.
        </small>
      )}
    </Panel>
  )
}
