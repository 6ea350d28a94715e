import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Unswept } from '../../services/back-office/dashboard/funds.ts'
import type { OperatorTransactionView } from '../../services/rails/evm/operator-read.ts'
import { ActionDialog } from '../parts/action.tsx'
import { Empty, Panel } from '../parts/blocks.tsx'
import { ChainName, TxLink } from '../parts/chain.tsx'
import { useFrame } from '../parts/page-context.ts'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Badge, Link, Money, Time, words } from '../parts/values.tsx'
import type { Screen } from '../shell/layout.tsx'

const ASSET_COLUMNS: Column<Unswept['assets'][number]>[] = [
  { label: 'Asset', cell: ({ symbol }) => <strong>{symbol}</strong> },
  { label: 'Addresses', kind: 'number', cell: ({ addresses }) => `${addresses}` },
  {
    label: 'Amount',
    kind: 'number',
    cell: (row) => <Money amount={row.amount} unit={row.symbol} />,
  },
]

const OPERATOR_COLUMNS: Column<OperatorTransactionView>[] = [
  {
    label: 'Purpose',
    cell: ({ purpose, error }) => (
      <>
        <strong>{words(purpose)}</strong>
        {error && <small>{error}</small>}
      </>
    ),
  },
  { label: 'State', cell: ({ state }) => <Badge status={state} /> },
  { label: 'Chain', cell: ({ chain }) => <ChainName id={chain} /> },
  {
    label: 'Transaction',
    cell: ({ chain, txHash }) => txHash && <TxLink chain={chain} hash={txHash} />,
  },
  { label: 'Queued', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

/** `sent` is given to an admin, if there is an operator wallet. */
export function fundsScreen(chains: Unswept[], sent?: Paged<OperatorTransactionView>): Screen {
  return {
    title: 'Unswept funds',
    subtitle: 'Confirmed money at deposit addresses. A sweep can move it only to its treasury.',
    body: (
      <>
        {chains.map((unswept) => (
          <OnChain {...unswept} hasOperator={sent !== undefined} />
        ))}
        {chains.length === 0 && (
          <Panel>
            <Empty icon="chain" title="No chain is configured" />
          </Panel>
        )}
        {sent && sent.data.length > 0 && (
          <Panel title="Operator wallet's transactions">
            <Table rows={sent} columns={OPERATOR_COLUMNS} />
          </Panel>
        )}
      </>
    ),
  }
}

function OnChain(props: Unswept & { hasOperator: boolean }): JSX.Element {
  const { chain, assets, isPartial, hasOperator } = props
  if (assets.length === 0 && !isPartial)
    return <Panel title={chain.name} hint="Nothing is waiting." />
  const actions = useFrame().viewer.isAdmin && (
    <>
      <Link class="button" to="/funds/sweep" query={{ chain: chain.id }}>
        Use my own wallet
      </Link>
      {hasOperator && (
        <ActionDialog
          action="sweep"
          subject={chain.id}
          label="Sweep"
          title={`Sweep ${chain.name}`}
          isProminent
          explanation="Every merchant's confirmed money on this chain goes to their treasury."
          confirm="The operator wallet pays the gas"
          submit="Sweep now"
        />
      )}
    </>
  )
  return (
    <Panel
      title={chain.name}
      hint={isPartial && 'There is more: only the oldest addresses are added up.'}
      actions={actions}
    >
      <Table rows={assets} columns={ASSET_COLUMNS} />
    </Panel>
  )
}
