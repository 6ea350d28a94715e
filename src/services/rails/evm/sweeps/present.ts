import type { Chain } from '../../../../core/chain.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { total } from '../../../../core/refund/amounts.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import type { Intent } from '../operator-queue.ts'
import { batchesOf, type SweepPlan } from './plan.ts'

/** A transaction that any wallet can send. */
export type UnsignedView = {
  chain: string
  chainId: number
  to: string
  data: string
  value: string
  description: string
}

export function presentUnsigned(
  { id, chainId }: Chain,
  intent: Intent,
  description: string,
): UnsignedView {
  const { purpose, to, data, value } = intent
  const what = purpose === 'deploy' ? 'Deploy the deposit factory' : description
  return { chain: id, chainId, to: displayAddress(to), data, value: `${value}`, description: what }
}

export function presentPlan(plan: SweepPlan): UnsignedView[] {
  return batchesOf(plan).map(({ holdings, ...intent }) => {
    const [first] = holdings
    const amount =
      first && `${formatTrimmed(total(holdings), first.asset.decimals)} ${first.asset.symbol}`
    const addresses = `${holdings.length} address${holdings.length === 1 ? '' : 'es'}`
    const treasury = first && displayAddress(first.invoice.treasury)
    return presentUnsigned(plan.chain, intent, `Sweep ${amount} from ${addresses} to ${treasury}`)
  })
}
