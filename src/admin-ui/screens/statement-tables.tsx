import type { JSX } from 'hono/jsx/jsx-runtime'
import { formatMoney } from '../../core/currencies.ts'
import { formatTrimmed } from '../../core/money.ts'
import type { StatementLine } from '../../services/back-office/exports/statement/line.ts'
import type { Total, Totals } from '../../services/back-office/exports/statement/totals.ts'
import { Figures, Panel } from '../parts/blocks.tsx'
import { ChainName } from '../parts/chain.tsx'
import { type Column, Table } from '../parts/table.tsx'
import { grouped, IdLink, Money, Short, Time, words } from '../parts/values.tsx'
import { nameOf } from './invoices/list.tsx'

const METHODS: Record<StatementLine['method'], string> = {
  crypto: 'Crypto',
  card: 'Card',
  balance: "Customer's balance",
  none: 'Nothing to pay',
}

function amountColumns(sales: string): Column<Total>[] {
  const amount = (label: string, key: 'sales' | 'refunds' | 'net'): Column<Total> => ({
    label,
    kind: 'number',
    cell: (total) => <Money amount={total[key]} unit={total.unit} />,
  })
  return [
    { label: 'Count', kind: 'number', cell: ({ count }) => grouped(`${count}`) },
    amount(sales, 'sales'),
    amount('Refunds', 'refunds'),
    amount('Net', 'net'),
  ]
}

const BY_METHOD: Column<Total>[] = [
  { label: 'Method', cell: ({ method = 'none', unit }) => `${METHODS[method]} (${unit})` },
  ...amountColumns('Sales'),
]

const BY_ASSET: Column<Total>[] = [
  {
    label: 'Asset',
    cell: ({ unit, chain = '' }) => (
      <>
        {unit} on <ChainName id={chain} />
      </>
    ),
  },
  ...amountColumns('Received'),
]

const LINES: Column<StatementLine>[] = [
  { label: 'For', cell: (line) => <SaleName {...line.sale} /> },
  { label: 'Kind', cell: ({ kind }) => words(kind) },
  { label: 'Time', cell: ({ at }) => <Time at={at} /> },
  { label: 'Method', cell: (line) => <PaidWith {...line} /> },
  {
    label: 'Amount',
    kind: 'number',
    cell: ({ amountMinorUnits, sale: { currency } }) => (
      <Money amount={formatMoney(amountMinorUnits, currency)} unit={currency} />
    ),
  },
]

export function StatementTotals({ byCurrency, byMethod, byAsset }: Totals): JSX.Element {
  return (
    <>
      {byCurrency.map(({ unit, count, sales, refunds, net }) => (
        <Figures
          items={{
            [`Sales in ${unit}`]: <Money amount={sales} unit={unit} />,
            'Number of sales': grouped(`${count}`),
            Refunds: <Money amount={refunds} unit={unit} />,
            Net: <Money amount={net} unit={unit} />,
          }}
        />
      ))}
      <Panel title="By method" hint="A sale that was paid in two ways is counted under each.">
        <Table rows={byMethod} columns={BY_METHOD} name="totals" />
      </Panel>
      {byAsset.length > 0 && (
        <Panel title="By asset and network" hint="The crypto above, in the assets that it came in.">
          <Table rows={byAsset} columns={BY_ASSET} name="totals" />
        </Panel>
      )}
    </>
  )
}

export function LineTable({ lines }: { lines: readonly StatementLine[] }): JSX.Element {
  return <Table rows={lines} columns={LINES} />
}

function SaleName({ id, reference, description }: StatementLine['sale']): JSX.Element {
  // A subscription's invoice is Stripe's, and has no page here.
  const list = { inv: 'invoices', ord: 'orders' }[id.slice(0, id.indexOf('_'))]
  return (
    <div class="name">
      {list ? (
        <IdLink to={`/${list}/${id}`} id={id} name={nameOf(reference)} />
      ) : (
        <Short value={id} />
      )}
      {description && <small>{description}</small>}
    </div>
  )
}

function PaidWith({ method, onChain }: StatementLine): JSX.Element {
  if (!onChain) return <span>{METHODS[method]}</span>
  const { amountBaseUnits, decimals, asset, chain } = onChain
  return (
    <>
      {grouped(formatTrimmed(amountBaseUnits, decimals))} {asset}
      <small>
        <ChainName id={chain} />
      </small>
    </>
  )
}
