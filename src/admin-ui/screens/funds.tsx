import type { JSX } from 'hono/jsx/jsx-runtime'
import { Refusal } from '../../core/errors.ts'
import {
  listUnswept,
  planWalletSweep,
  type Unswept,
} from '../../services/back-office/dashboard/funds.ts'
import type { OperatorTransactionView } from '../../services/rails/evm/operator-queue.ts'
import { ActionDialog } from '../parts/action.tsx'
import { Callout, Details, Empty, Panel } from '../parts/blocks.tsx'
import { ChainName, TxLink, WalletButtons } from '../parts/chain.tsx'
import { usePage } from '../parts/page-context.ts'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Badge, Copyable, Link, Money, Time, words } from '../parts/values.tsx'
import { api } from '../shell/request.ts'
import type { Action, Screen } from '../shell/screen.ts'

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

type Sweep = { transactionIds: string[]; unsigned: unknown[]; problems: string[] }

const sweep: Action = async (request, form) => {
  form.requireConfirmation()
  const body = { chain: form.text('subject') }
  const { transactionIds, unsigned, problems } = await api<Sweep>(request, 'createSweep', { body })
  if (unsigned.length > 0)
    throw new Refusal('conflict', 'There is no operator wallet. Use your own.')
  const result =
    transactionIds.length > 0 ? 'The operator wallet is sweeping' : 'There is nothing to sweep'
  return { notice: `${[result, ...problems].join('. ')}.` }
}

export const fundsScreen: Screen = {
  path: '/funds',
  async show(request) {
    const { context, merchantId, principal, query } = request
    const canSweep = principal.role === 'admin' && context.operator.wallet !== undefined
    const paging = { query: { cursor: query.cursor } }
    const chains = await listUnswept(context, merchantId)
    const sent = canSweep
      ? await api<Paged<OperatorTransactionView>>(request, 'listOperatorTransactions', paging)
      : undefined
    return {
      title: 'Unswept funds',
      subtitle: 'Confirmed money at deposit addresses. A sweep can move it only to its treasury.',
      body: (
        <>
          {chains.map((unswept) => (
            <ChainPanel {...unswept} hasOperator={sent !== undefined} />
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
  },
  actions: { sweep },
}

function ChainPanel(props: Unswept & { hasOperator: boolean }): JSX.Element {
  const { chain, assets, isPartial, hasOperator } = props
  if (assets.length === 0 && !isPartial)
    return <Panel title={chain.name} hint="Nothing is waiting." />
  const actions = usePage().viewer.isAdmin && (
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

export const walletSweepScreen: Screen = {
  path: '/funds/sweep',
  needs: 'admin',
  async show({ context, merchantId, query }) {
    const { chain, transactions, problems } = await planWalletSweep(
      context,
      query.chain ?? '',
      merchantId,
    )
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
  },
}
