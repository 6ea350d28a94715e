import { Refusal } from '../../../core/errors.ts'
import { listUnswept, planWalletSweep } from '../../../services/back-office/dashboard/funds.ts'
import { api } from '../../shell/request.ts'
import type { Action, Section } from '../../shell/screen.ts'
import { fundsScreen } from '../funds.tsx'
import { walletSweepScreen } from './wallet-sweep.tsx'

type Sweep = { transactionIds: string[]; unsigned: unknown[]; problems: string[] }

const sweep: Action = async (visit, form) => {
  form.requireConfirmation()
  const body = { chain: form.text('subject') }
  const { transactionIds, unsigned, problems } = await api<Sweep>(visit, 'createSweep', { body })
  if (unsigned.length > 0)
    throw new Refusal('conflict', 'There is no operator wallet. Use your own.')
  const result =
    transactionIds.length > 0 ? 'The operator wallet is sweeping' : 'There is nothing to sweep'
  return { notice: `${[result, ...problems].join('. ')}.` }
}

export const fundsSection: Section = {
  label: 'Unswept funds',
  icon: 'wallet',
  group: 'Payments',
  pages: [
    {
      path: '/funds',
      async show(visit) {
        const { context, merchantId, principal, query } = visit
        const canSweep = principal.role === 'admin' && context.operator.wallet !== undefined
        const paging = { query: { cursor: query.cursor } }
        return fundsScreen(
          await listUnswept(context, merchantId),
          canSweep ? await api(visit, 'listOperatorTransactions', paging) : undefined,
        )
      },
      actions: { sweep },
    },
    {
      path: '/funds/sweep',
      needs: 'admin',
      show: async ({ context, merchantId, query }) =>
        walletSweepScreen(await planWalletSweep(context, query.chain ?? '', merchantId)),
    },
  ],
}
