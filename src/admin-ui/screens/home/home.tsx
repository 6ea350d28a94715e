import type { JSX } from 'hono/jsx/jsx-runtime'
import {
  hasMoney,
  listStranded,
  listUnswept,
} from '../../../services/back-office/dashboard/funds.ts'
import { readInbox } from '../../../services/back-office/dashboard/inbox.ts'
import { priceUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import { listPayouts } from '../../../services/back-office/dashboard/payouts.ts'
import { readSetUpProgress } from '../../../services/back-office/dashboard/set-up.ts'
import { readTodaysSales } from '../../../services/back-office/dashboard/today.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Restricted } from '../../parts/restricted.tsx'
import { Link } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { isNews } from '../funds/recent.tsx'
import { alertReader, dismiss } from '../inbox/alerts.tsx'
import { Decisions, isEmpty } from '../inbox/inbox.tsx'
import { exceptionActions, exceptionPermissions } from '../invoices/resolutions.tsx'
import { TodaysSales, WaitingMoney } from './cards.tsx'
import { SetUpList, stepsOf } from './set-up.tsx'

export const homeScreen: Screen = {
  path: '/',
  async show(request) {
    const { context, merchantId, timeZone } = request
    const sales = await readTodaysSales(context, merchantId, timeZone)
    const progress = await readSetUpProgress(context, merchantId)
    const unswept = await listUnswept(context, merchantId)
    const stranded = await listStranded(context, merchantId)
    const payouts = await listPayouts(context, unswept, { merchantId, withArrived: false })
    const withAllGas = progress !== undefined && !progress.hasPayout
    const networks = await priceUnswept(context, unswept, { merchantId, withAllGas })
    const inbox = await readInbox(context, alertReader(request), networks)

    const steps = progress ? stepsOf(context, progress, networks) : []
    const setUp = steps.some(({ isDone }) => !isDone) && <SetUpList steps={steps} />
    const isMoneyOut = networks.some(hasMoney) || stranded.length > 0 || payouts.some(isNews)
    // Until there is something to report, the list is the page.
    const isNew = !progress?.hasSale && !isMoneyOut && isEmpty(inbox)
    return {
      title: 'Home',
      actions: <Shortcuts />,
      body: (
        <>
          {isNew && setUp}
          <div class="cards">
            <TodaysSales sales={sales} />
            {(networks.length > 0 || isMoneyOut) && (
              <WaitingMoney {...{ networks, stranded, payouts, isMoneyOut }} />
            )}
          </div>
          <Decisions inbox={inbox} />
          {!isNew && setUp}
          {isEmpty(inbox) && !isMoneyOut && !setUp && (
            <Panel>
              <Empty icon="check" title="Nothing needs attention">
                Part payments, late payments, refunds to send and alerts appear here.
              </Empty>
            </Panel>
          )}
          <p>
            <Link to="/alerts">Alert history</Link>
          </p>
        </>
      ),
    }
  },
  actions: { ...exceptionActions, dismiss },
  permissions: { ...exceptionPermissions, dismiss: 'admin' },
}

function Shortcuts(): JSX.Element {
  return (
    <>
      <Restricted needs="sell" label="Point of sale">
        <Link class="button" to="/pos">
          Point of sale
        </Link>
      </Restricted>
      <Restricted needs="sell" label="New payment link">
        <Link class="button primary" to="/links/new">
          New payment link
        </Link>
      </Restricted>
    </>
  )
}
