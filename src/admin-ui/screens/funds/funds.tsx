import { Refusal } from '../../../core/errors.ts'
import { isHash } from '../../../core/evm.ts'
import { readMerchant } from '../../../services/accounts/merchants.ts'
import {
  JUST_NOW_MS,
  operatorAddress,
} from '../../../services/back-office/dashboard/evm/operator-funds.ts'
import {
  hasMoney,
  listStranded,
  listUnswept,
} from '../../../services/back-office/dashboard/funds.ts'
import { priceUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import { isUnfinished, listPayouts } from '../../../services/back-office/dashboard/payouts.ts'
import { hurryWatcher } from '../../../services/rails/evm/hurry.ts'
import type { OperatorTransactionView } from '../../../services/rails/evm/operator-queue.ts'
import { Callout, Columns, Empty, Panel, ReloadOnChange } from '../../parts/blocks.tsx'
import type { Paged } from '../../parts/table.tsx'
import { ifNetworkIsDown } from '../../parts/trouble.tsx'
import { Copyable, Link } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { OutOfReach } from './fee.tsx'
import { NetworkPanel } from './network.tsx'
import { OperatorPanel, OperatorTransactions } from './operator.tsx'
import { PayoutNews, RecentPayouts } from './recent.tsx'

type Sweep = { transactionIds: string[]; unsigned: unknown[]; problems: string[] }

/** It asks for no confirmation: the money can go only to its owner, and the fee is beside the button. */
const sweep: Action = async (request, form) => {
  const body = { chain: form.text('subject') }
  const { transactionIds, unsigned, problems } = await ifNetworkIsDown(
    'nothing was moved',
    api<Sweep>(request, 'createSweep', { body }),
  )
  if (unsigned.length > 0)
    throw new Refusal('conflict', 'There is no operator wallet. Use a wallet app instead.')
  if (transactionIds.length === 0 && problems.length > 0)
    throw new Refusal('conflict', `Nothing could be moved. ${problems.join('. ')}.`)
  const result = transactionIds.length > 0 ? 'The payout has started' : 'There is nothing to move'
  return { notice: `${[result, ...problems].join('. ')}.`, to: '/funds' }
}

export const fundsScreen: Screen = {
  path: '/funds',
  async show(request) {
    const { context, merchantId, principal, query } = request
    const unswept = await listUnswept(context, merchantId)
    const stranded = await listStranded(context, merchantId)
    const payouts = await listPayouts(context, unswept, {
      // An only merchant's payouts are all of them, which are quicker to find.
      merchantId: request.isOnlyMerchant ? undefined : merchantId,
      withArrived: true,
    })

    // A wallet app comes back with the hash of what it sent, which the watcher has yet to see.
    const sentOn = unswept.find(({ chain }) => chain.id === query.chain)
    const hash = query.sent?.toLowerCase() ?? ''
    const isUnseen =
      principal.role === 'admin' &&
      isHash(hash) &&
      !!sentOn?.waiting.length &&
      !payouts.some(({ txHash }) => txHash === hash)
    if (isUnseen) await hurryWatcher(context, sentOn.chain.id)

    // While a payout is on its way the page is asked for again and again, and not by a person.
    const gasMaxAgeMs = isUnseen || payouts.some(isUnfinished) ? undefined : JUST_NOW_MS
    const options = { merchantId, withAllGas: true, gasMaxAgeMs }
    const networks = await priceUnswept(context, unswept, options)
    const operator = operatorAddress(context)
    const merchant = merchantId && (await readMerchant(context, context.db, merchantId))
    const paging = { query: { cursor: query.cursor } }
    const sent =
      principal.role === 'admin' && operator
        ? await api<Paged<OperatorTransactionView>>(request, 'listOperatorTransactions', paging)
        : undefined

    const aside = (
      <>
        {merchant && (
          <Panel title="Your wallet" hint="Payouts go to this address.">
            <Copyable value={merchant.treasury} label="Your wallet's address" />
          </Panel>
        )}
        {networks.length > 0 && <OperatorPanel address={operator} networks={networks} />}
      </>
    )
    return {
      title: 'Payouts',
      subtitle:
        'Each crypto payment waits at an address of its own, from which it can go only to your wallet.',
      body: (
        <>
          <Columns aside={aside}>
            {isUnseen && (
              <Callout tone="waiting">
                Your wallet app has sent the payout. It appears here in a moment.
                <Link to="/funds">Show what is still waiting</Link>
                <ReloadOnChange state="unseen" />
              </Callout>
            )}
            <PayoutNews payouts={payouts} />
            <OutOfReach networks={networks} stranded={stranded} />
            {networks
              .filter(
                ({ chain, waiting }) => waiting.length > 0 && !(isUnseen && chain === sentOn.chain),
              )
              .map((funds) => (
                <NetworkPanel funds={funds} operator={operator} />
              ))}
            {!networks.some(hasMoney) && stranded.length === 0 && !payouts.some(isUnfinished) && (
              <Panel>
                <Empty
                  icon="check"
                  title={networks.length > 0 ? 'Nothing is waiting' : 'No network is set up'}
                >
                  Card payments are not shown here. Stripe pays them out to your bank.
                </Empty>
              </Panel>
            )}
            <RecentPayouts payouts={payouts} />
          </Columns>
          {sent && sent.data.length > 0 && <OperatorTransactions sent={sent} />}
        </>
      ),
    }
  },
  actions: { sweep },
  permissions: { sweep: 'admin' },
}
