import type { JSX } from 'hono/jsx/jsx-runtime'
import { groupBy } from '../../../core/group-by.ts'
import { isUnfinished, type Payout } from '../../../services/back-office/dashboard/payouts.ts'
import { Callout, Panel, ReloadOnChange } from '../../parts/blocks.tsx'
import { ChainName, TxLink, useChainName } from '../../parts/chain.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { Cause } from '../../parts/trouble.tsx'
import { Badge, Money, Time, type Tone } from '../../parts/values.tsx'

const MAX_SUMS_NAMED = 3

const TONES: Record<Payout['status'], Tone> = {
  under_way: 'waiting',
  held_up: 'attention',
  arrived: 'success',
  failed: 'danger',
}

export function RecentPayouts({ payouts }: { payouts: readonly Payout[] }): JSX.Element {
  if (payouts.length === 0) return <Panel title="Recent payouts" hint="There has been none yet." />
  return (
    <Panel title="Recent payouts">
      <PayoutList payouts={payouts} />
    </Panel>
  )
}

export function PayoutList({ payouts }: { payouts: readonly Payout[] }): JSX.Element {
  return (
    <ul class="payouts">
      {payouts.map(({ sum, status, addresses, chain, at, txHash, reason }) => (
        <li>
          <p class="spread">
            {sum ? <Money {...sum} /> : <strong>Payout</strong>}
            <Badge status={status} tone={TONES[status]} />
          </p>
          <small>
            From {addresses} {addresses === 1 ? 'invoice' : 'invoices'} on <ChainName id={chain} />{' '}
            · <Time at={at} />
          </small>
          {txHash && (
            <small>
              Transaction <TxLink chain={chain} hash={txHash} />
            </small>
          )}
          {reason && (
            <small>
              <Cause text={`${reason}.`} />
            </small>
          )}
        </li>
      ))}
    </ul>
  )
}

export function isNews(payout: Payout): boolean {
  return isUnfinished(payout) || payout.isUnanswered === true
}

/** Tells of the payouts that are on their way, are held up, or have failed and left their money. */
export function PayoutNews({ payouts }: { payouts: readonly Payout[] }): JSX.Element {
  const unfinished = payouts.filter(isUnfinished)
  const alike = groupBy(payouts.filter(isNews), (one) => `${one.chain} ${one.status} ${one.reason}`)
  return (
    <>
      {[...alike.values()].map((group) => (
        <News group={group} />
      ))}
      {unfinished.length > 0 && (
        <ReloadOnChange state={unfinished.map(({ status, txHash }) => status + txHash).join()} />
      )}
    </>
  )
}

function News({ group }: { group: [Payout, ...Payout[]] }): JSX.Element {
  const [{ chain, status, reason }] = group
  const sums = group.flatMap(({ sum }) => sum ?? [])
  const isBrief = sums.length === group.length && sums.length <= MAX_SUMS_NAMED
  const payout = `A payout ${isBrief ? `of ${inWords(sums)} ` : ''}on ${useChainName(chain)}`
  if (status === 'under_way')
    return <Callout tone="waiting">{payout} is on its way to your wallet.</Callout>
  return (
    <Callout tone={TONES[status]}>
      <strong>
        {payout} {status === 'failed' ? 'has failed' : 'is held up'}.
      </strong>
      <div>
        <Cause text={`${reason}.`} />
      </div>
      <span>
        The money is safe
        {status === 'failed' ? ', and you can move it again.' : ', and Tillwatch keeps trying.'}
      </span>
    </Callout>
  )
}
