import type { JSX } from 'hono/jsx/jsx-runtime'
import { isUnfinished, type Payout } from '../../../services/back-office/dashboard/payouts.ts'
import { Callout, Empty, Panel, ReloadOnChange } from '../../parts/blocks.tsx'
import { ChainName, TxLink, useChainName } from '../../parts/chain.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { type Column, Table } from '../../parts/table.tsx'
import { Badge, Money, Time, type Tone } from '../../parts/values.tsx'

const TONES: Record<Payout['status'], Tone> = {
  under_way: 'waiting',
  held_up: 'attention',
  arrived: 'success',
  failed: 'danger',
}

const COLUMNS: Column<Payout>[] = [
  {
    label: 'Payout',
    cell: ({ sum, addresses, reason }) => (
      <>
        {sum && <Money {...sum} />}
        <small>
          From {addresses} {addresses === 1 ? 'invoice' : 'invoices'}
        </small>
        {reason && <small>{reason}.</small>}
      </>
    ),
  },
  { label: 'Status', cell: ({ status }) => <Badge status={status} tone={TONES[status]} /> },
  { label: 'Network', cell: ({ chain }) => <ChainName id={chain} /> },
  {
    label: 'Transaction',
    cell: ({ chain, txHash }) => txHash && <TxLink chain={chain} hash={txHash} />,
  },
  { label: 'Time', cell: ({ at }) => <Time at={at} /> },
]

export function RecentPayouts({ payouts }: { payouts: readonly Payout[] }): JSX.Element {
  const empty = <Empty icon="wallet" title="No payouts yet" />
  return (
    <Panel title="Recent payouts">
      <Table rows={payouts} columns={COLUMNS} empty={empty} />
    </Panel>
  )
}

/** One line for each payout that is on its way, is held up, or has failed and left its money. */
export function PayoutNews({ payouts }: { payouts: readonly Payout[] }): JSX.Element {
  const unfinished = payouts.filter(isUnfinished)
  return (
    <>
      {payouts.filter(isNews).map((payout) => (
        <News {...payout} />
      ))}
      {unfinished.length > 0 && (
        <ReloadOnChange state={unfinished.map(({ status, txHash }) => status + txHash).join()} />
      )}
    </>
  )
}

export function isNews(payout: Payout): boolean {
  return isUnfinished(payout) || payout.isUnanswered === true
}

function News({ chain, status, sum, reason }: Payout): JSX.Element {
  const payout = `A payout ${sum ? `of ${inWords([sum])} ` : ''}on ${useChainName(chain)}`
  if (status === 'under_way')
    return <Callout tone="waiting">{payout} is on its way to your wallet.</Callout>
  return (
    <Callout tone={TONES[status]}>
      <strong>
        {payout} {status === 'failed' ? 'has failed' : 'is held up'}.
      </strong>
      <span>
        {reason}. The money is safe
        {status === 'failed' ? ', and you can move it again.' : ', and Tillwatch keeps trying.'}
      </span>
    </Callout>
  )
}
