import type { JSX } from 'hono/jsx/jsx-runtime'
import {
  planWalletSweep,
  type WalletStep,
  type WalletSweep,
} from '../../../services/back-office/dashboard/wallet-sweep.ts'
import { Callout, Details, Disclosure, Empty, Panel } from '../../parts/blocks.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { usePage } from '../../parts/page-context.ts'
import { ifNetworkIsDown } from '../../parts/trouble.tsx'
import { Badge, Copyable, Short } from '../../parts/values.tsx'
import { WalletButtons } from '../../parts/wallets.tsx'
import type { Screen } from '../../shell/screen.ts'

export const walletSweepScreen: Screen = {
  path: '/funds/sweep',
  needs: 'admin',
  async show({ context, merchantId, query }) {
    if (!query.chain) return { redirect: '/funds' }
    const sweep = await ifNetworkIsDown(
      'nothing can be moved now',
      planWalletSweep(context, query.chain, merchantId),
    )
    const { chain, transactions, problems } = sweep
    return {
      title: 'Move to your wallet',
      subtitle: `Any wallet of yours with a little ${chain.coinSymbol} on ${chain.name} can do this. It pays only the network fee.`,
      back: { label: 'Payouts', to: '/funds' },
      body: (
        <div class="stack narrow">
          {query.changed && (
            <Callout tone="attention" role="status">
              This payout has changed since you opened the page, most likely because it was made
              elsewhere. Your wallet was not asked to repeat it. This is what is left.
            </Callout>
          )}
          {sweep.isOperatorMoving && (
            <Callout tone="waiting">
              The operator wallet has a payout on its way. That money is left out here.
            </Callout>
          )}
          {problems.map((problem) => (
            <Callout tone="attention">{problem}.</Callout>
          ))}
          {transactions.length === 0 ? (
            <Panel>
              <Empty icon="check" title="There is nothing to move" />
            </Panel>
          ) : (
            <Steps {...sweep} />
          )}
        </div>
      ),
    }
  },
}

function Steps({ chain, transactions }: WalletSweep): JSX.Element {
  const query = { chain: chain.id }
  const times = transactions.length === 1 ? 'once' : `${transactions.length} times`
  return (
    <>
      <Panel title={`Your wallet app asks you to confirm ${times}`}>
        <div class="stack" data-sweep={usePage().href('/funds', query)}>
          <ol class="calls">
            {transactions.map((step) => (
              <li data-to={step.to} data-data={step.data} data-tasks={step.tasks.join(' ')}>
                <strong>{titleOf(step, chain.name)}</strong>{' '}
                <span data-mined hidden>
                  <Badge status="sent" tone="success" />
                </span>
                <small>
                  {step.moves ? (
                    <>
                      To your wallet, <Short value={step.moves.treasury} />
                    </>
                  ) : (
                    'This is needed only once.'
                  )}
                </small>
              </li>
            ))}
          </ol>
          <WalletButtons chain={chain} query={query} />
        </div>
      </Panel>
      <Disclosure summary="Advanced: send the transactions by hand">
        <p>
          Send each on {chain.name} (chain id {chain.chainId}), in this order, with no coin
          attached.
        </p>
        {transactions.map((step) => (
          <Panel title={titleOf(step, chain.name)}>
            <Details
              items={{
                To: <Copyable value={step.to} label="To" />,
                Data: (
                  <div class="calldata">
                    <Copyable value={step.data} label="Data" />
                  </div>
                ),
              }}
            />
          </Panel>
        ))}
      </Disclosure>
    </>
  )
}

function titleOf({ moves }: WalletStep, network: string): string {
  return moves ? `Move ${inWords(moves.sums)}` : `Set up payouts on ${network}`
}
