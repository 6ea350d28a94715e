import type { WalletSweep } from '../../../services/back-office/dashboard/funds.ts'
import { Callout, Details, Empty, Panel } from '../../parts/blocks.tsx'
import { WalletButtons } from '../../parts/chain.tsx'
import { Badge, Copyable } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'

export function walletSweepScreen({ chain, transactions, problems }: WalletSweep): Screen {
  return {
    title: `Sweep ${chain.name}`,
    subtitle: 'Any wallet can send these, in order. It pays only the gas.',
    back: { label: 'Unswept funds', to: '/funds' },
    body: (
      <>
        {problems.map((problem) => (
          <Callout tone="attention">{problem}.</Callout>
        ))}
        <Panel>
          {transactions.length === 0 ? (
            <Empty icon="check" title="There is nothing to sweep" />
          ) : (
            <div class="stack" data-sweep>
              <ol class="calls">
                {transactions.map(({ to, data, description }) => (
                  <li data-to={to} data-data={data}>
                    <p>
                      {description}{' '}
                      <span data-mined hidden>
                        <Badge status="mined" tone="success" />
                      </span>
                    </p>
                    <details>
                      <summary>To send it by hand</summary>
                      <Details
                        items={{
                          To: <Copyable value={to} label="To" />,
                          Data: <Copyable value={data} label="Data" />,
                        }}
                      />
                    </details>
                  </li>
                ))}
              </ol>
              <WalletButtons chain={chain} />
            </div>
          )}
        </Panel>
      </>
    ),
  }
}
