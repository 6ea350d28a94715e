import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows } from '../../../core/permissions.ts'
import type { PricedUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import type { Payout } from '../../../services/back-office/dashboard/payouts.ts'
import type { DaysSales } from '../../../services/back-office/dashboard/today.ts'
import { Panel } from '../../parts/blocks.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { usePage } from '../../parts/page-context.ts'
import { Restricted } from '../../parts/restricted.tsx'
import { grouped, Link, Money, zoneName } from '../../parts/values.tsx'
import { OutOfReach, SumsAndFee } from '../funds/fee.tsx'
import { PayoutNews } from '../funds/recent.tsx'

export function TodaysSales({ sales }: { sales: readonly DaysSales[] }): JSX.Element {
  const zone = zoneName(usePage().timeZone)
  return (
    <Panel title="Today's sales" actions={<Link to="/invoices">All invoices</Link>}>
      <div class="sums">
        {sales.length === 0 ? (
          <p class="none">No sales yet</p>
        ) : (
          <ul>
            {sales.map(({ currency, amount, count }) => (
              <li>
                <Money amount={amount} unit={currency} />
                <span class="muted">
                  {grouped(`${count}`)} {count === 1 ? 'sale' : 'sales'}
                </span>
              </li>
            ))}
          </ul>
        )}
        <p class="muted">
          Since midnight, {zone} time.
          {sales.length > 0 && ' Refunds and lost payments are not taken off.'}
        </p>
      </div>
    </Panel>
  )
}

type WaitingProps = {
  networks: readonly PricedUnswept[]
  stranded: readonly string[]
  payouts: readonly Payout[]
  /** Some money has not reached the owner's wallet. */
  isMoneyOut: boolean
}

export function WaitingMoney(props: WaitingProps): JSX.Element {
  const { networks, stranded, payouts, isMoneyOut } = props
  const waiting = networks.filter((funds) => funds.waiting.length > 0)
  const canMove = waiting.length > 0 && allows(usePage().viewer.role, 'admin')
  return (
    <Panel title="Waiting to be moved" actions={!canMove && <Link to="/funds">All payouts</Link>}>
      {waiting.map((funds) => (
        <div class="sums">
          <SumsAndFee funds={funds} />
          {funds.topUp && (
            <p>The operator wallet has too little gas. Send it {inWords([funds.topUp])} first.</p>
          )}
        </div>
      ))}
      <PayoutNews payouts={payouts} />
      <OutOfReach networks={networks} stranded={stranded} />
      {!isMoneyOut && (
        <div class="sums">
          <p class="none">Nothing is waiting</p>
          <p class="muted">Crypto payments wait here until they are moved to your wallet.</p>
        </div>
      )}
      {waiting.length > 0 && (
        <div class="buttons">
          <Restricted needs="admin" label="Move to your wallet">
            <Link class="button primary" to="/funds">
              Move to your wallet
            </Link>
          </Restricted>
        </div>
      )}
    </Panel>
  )
}
