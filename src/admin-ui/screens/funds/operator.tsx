import type { JSX } from 'hono/jsx/jsx-runtime'
import { gasSum } from '../../../services/back-office/dashboard/evm/operator-funds.ts'
import type { PricedUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import type { OperatorTransactionView } from '../../../services/rails/evm/operator-queue.ts'
import { Details, Disclosure, Panel } from '../../parts/blocks.tsx'
import { ChainName, TxLink } from '../../parts/chain.tsx'
import { HowToGetOperator, OperatorAddress } from '../../parts/operator-wallet.tsx'
import { usePage } from '../../parts/page-context.ts'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, Money, Time } from '../../parts/values.tsx'

const PURPOSES: Record<OperatorTransactionView['purpose'], string> = {
  deploy: 'Network set-up',
  sweep: 'Payout',
  recover: 'Recovery',
  refund: 'Refund',
}

const COLUMNS: Column<OperatorTransactionView>[] = [
  {
    label: 'Purpose',
    cell: ({ purpose, error }) => (
      <>
        <strong>{PURPOSES[purpose]}</strong>
        {error && <small>{error}</small>}
      </>
    ),
  },
  { label: 'State', cell: ({ state }) => <Badge status={state} /> },
  { label: 'Network', cell: ({ chain }) => <ChainName id={chain} /> },
  {
    label: 'Transaction',
    cell: ({ chain, txHash }) => txHash && <TxLink chain={chain} hash={txHash} />,
  },
  { label: 'Queued', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

type Props = { address: string | undefined; networks: readonly PricedUnswept[] }

export function OperatorPanel({ address, networks }: Props): JSX.Element {
  if (!address) {
    return (
      <Panel title="Operator wallet">
        <p>
          You have none. It is a small wallet on this server that pays the network fees, so that a
          payout or a refund takes one press.
        </p>
        <p>
          <HowToGetOperator />
        </p>
      </Panel>
    )
  }
  const balances = networks.map((funds) => [`Gas on ${funds.chain.name}`, <Gas {...funds} />])
  return (
    <Panel title="Operator wallet">
      <p>
        This is a small wallet on this server. It pays the network fees, in each network's own coin,
        which is called gas. It also pays the refunds that you send with it. Your sales never pass
        through it, so keep only a little in it.
      </p>
      <Details items={Object.fromEntries(balances)} />
      <OperatorAddress address={address} />
      <small>To add gas, send the coin to this address. It is the same on every network.</small>
    </Panel>
  )
}

function Gas({ chain, gasWei }: PricedUnswept): JSX.Element {
  if (gasWei === undefined) return <span class="muted">Not known right now</span>
  return <Money {...gasSum(chain, gasWei)} />
}

export function OperatorTransactions(props: { sent: Paged<OperatorTransactionView> }): JSX.Element {
  return (
    <Disclosure
      summary="Advanced: all of the operator wallet's transactions"
      isOpen={usePage().query.cursor !== undefined}
    >
      <Panel>
        <Table rows={props.sent} columns={COLUMNS} />
      </Panel>
    </Disclosure>
  )
}
