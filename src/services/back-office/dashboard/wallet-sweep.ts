import type { Chain } from '../../../core/chain.ts'
import { unknownChain } from '../../../core/errors.ts'
import { openOperatorTransactions } from '../../../db/queries/money-out.ts'
import { inTransaction } from '../../kernel/context.ts'
import type { AppContext } from '../../rails/all.ts'
import { usingChain } from '../../rails/evm/context.ts'
import type { Holding } from '../../rails/evm/sweeps/holdings.ts'
import { handOverPlan, planSweep, type UnsignedView } from '../../rails/evm/sweeps/plan.ts'
import type { Sum } from './evm/operator-funds.ts'
import { sumsOf } from './funds.ts'
import { troubleOf } from './payouts.ts'

export type WalletStep = UnsignedView & {
  /** Unset for the deployment of the factory. */
  moves?: { sums: Sum[]; treasury: string }
  /** Names each thing that it does. It is worth sending while a new plan still has them all. */
  tasks: string[]
}

export type WalletSweep = {
  chain: Chain
  transactions: WalletStep[]
  problems: string[]
  /** Some money is left out, because the operator wallet is moving it. */
  isOperatorMoving: boolean
}

const taskOf = (invoiceId: string, token: string | null): string => `${invoiceId}:${token}`

/** It books nothing: the watcher records the sweep, whoever sends it. */
export async function planWalletSweep(
  context: AppContext,
  chainId: string,
  merchantId?: string,
): Promise<WalletSweep> {
  if (!context.chains.has(chainId)) throw unknownChain(context.chains)
  const isOwn = (row: { merchantId: string | null }): boolean =>
    !merchantId || row.merchantId === merchantId
  const open = (await openOperatorTransactions(context.db, chainId)).reverse()
  // A payout that is held up may never go, so a wallet app can take its money over.
  const moving = new Set(
    open
      .filter((row) => row.purpose === 'sweep' && isOwn(row))
      .filter((row) => !troubleOf(row, open, context.clock()))
      .flatMap(({ subjectIds, tokenAddress }) => subjectIds.map((id) => taskOf(id, tokenAddress))),
  )
  const isWanted = ({ invoice, asset }: Holding): boolean =>
    isOwn(invoice) && !moving.has(taskOf(invoice.id, asset.address))
  const plan = await usingChain(context, chainId, (client) => planSweep(context, client, isWanted))
  const { chain, batches, problems } = plan
  const unsigned = await inTransaction(context, (work) => handOverPlan(work, plan))
  // One for each batch, after the deployment if there is one.
  const transactions = unsigned.map((transaction, index) => {
    const batch = batches[index - (unsigned.length - batches.length)]
    if (!batch) return { ...transaction, tasks: ['deploy'] }
    const treasury = context.rails.on(chain.id).displayAddress(batch[0].invoice.treasury)
    const tasks = batch.map(({ invoice, asset }) => taskOf(invoice.id, asset.address))
    return { ...transaction, tasks, moves: { sums: sumsOf(chain, batch), treasury } }
  })
  return { chain, transactions, problems, isOperatorMoving: moving.size > 0 }
}
