import type { JSX } from 'hono/jsx/jsx-runtime'
import { sumsOf } from '../../../services/back-office/dashboard/funds.ts'
import type { PricedUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import { Callout } from '../../parts/blocks.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { Money } from '../../parts/values.tsx'

/** The money that waits on one network, and what moving it costs. */
export function SumsAndFee({ funds }: { funds: PricedUnswept }): JSX.Element {
  const { chain, waiting, fee, unlisted } = funds
  const payments = new Set(waiting.map(({ invoice }) => invoice.id)).size
  return (
    <div class="sums">
      <ul>
        {sumsOf(chain, waiting).map((sum) => (
          <li>
            <Money {...sum} />
          </li>
        ))}
      </ul>
      <p class="muted">
        From {payments} {payments === 1 ? 'invoice' : 'invoices'} on {chain.name}.
        {unlisted > 0 && ' There is more: only the oldest are added up.'}
      </p>
      {fee ? (
        <p>
          Network fee to move it: about <strong>{inWords([fee.inCoin])}</strong>
          {fee.inMoney && ` (${inWords([fee.inMoney])})`}.
          {fee.isFirst && ' The first payout on a network costs more than later ones.'}
        </p>
      ) : (
        <p>The network fee is not known right now, because {chain.name} gave no estimate.</p>
      )}
      {fee?.largePercent && (
        <Callout tone="attention">
          The fee is{' '}
          {fee.largePercent >= 100 ? 'more than the money' : `${fee.largePercent}% of the money`}{' '}
          that it moves. The money is safe where it is, so you can wait for lower fees.
        </Callout>
      )}
    </div>
  )
}

/** Money that is at deposit addresses, but in no network's total. */
export function OutOfReach(props: {
  networks: readonly PricedUnswept[]
  stranded: readonly string[]
}): JSX.Element {
  return (
    <>
      {props.networks
        .filter(({ awaitsConfirmation }) => awaitsConfirmation)
        .map(({ chain }) => (
          <Callout tone="waiting">
            Some money on {chain.name} can be moved once a newer payment is confirmed.
          </Callout>
        ))}
      {props.stranded.map((id) => (
        <Callout tone="attention">
          Money is waiting on “{id}”, which is no longer in the configuration. Put that network back
          to move it.
        </Callout>
      ))}
    </>
  )
}
