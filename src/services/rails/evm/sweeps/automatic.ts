import { gasCoin } from '../../../../core/evm.ts'
import { wantsMoney } from '../../../../core/invoice/machine.ts'
import { worth } from '../../../../core/money.ts'
import { priceOf } from '../../../../core/rates.ts'
import { Ratio } from '../../../../core/ratio.ts'
import { DAY_MS } from '../../../../core/time.ts'
import type { EvmClient } from '../../../../gateways/evm/client.ts'
import { gasPrice } from '../../../../gateways/evm/sending.ts'
import { inTransaction } from '../../../kernel/context.ts'
import type { EvmContext } from '../context.ts'
import { type Holding, unsweptInvoiceIds } from './holdings.ts'
import { planSweep, queueSweep } from './plan.ts'

/** For a real token, in a small batch. */
const GAS_PER_ADDRESS = 70_000n
const RETRY_FAILED_MS = DAY_MS

/** One scheduled round: sweeps each address whose gas is at most a given share of what it holds. */
export async function sweepIfEconomical(
  context: EvmContext,
  client: EvmClient,
  maxGasShareBps: number,
): Promise<void> {
  const { chain } = client
  const unswept = await unsweptInvoiceIds(context.db, chain, { afterId: '', limit: 1 })
  if (unswept.length === 0) return

  const rates = await context.rates.current()
  const coinPrice = priceOf(rates, gasCoin(chain), 'USD')
  if (!coinPrice) {
    context.log.warn(
      { chain: chain.id },
      `Not sweeping: with no ${chain.coinSymbol}/USD rate, gas has no price`,
    )
    return
  }
  const cost = worth(GAS_PER_ADDRESS * (await client.withReader(gasPrice)), 18, coinPrice)
  const share = Ratio.of(BigInt(maxGasShareBps), 10_000n)

  function isDue({ invoice, asset, amountBaseUnits, failedAt }: Holding): boolean {
    // A swept address has code, and would refuse the rest from a wallet that sends exactly 21,000 gas.
    if (wantsMoney(invoice.status)) return false
    if (failedAt !== undefined && context.clock() - failedAt < RETRY_FAILED_MS) return false
    const price = priceOf(rates, asset, 'USD') ?? Ratio.ZERO
    return worth(amountBaseUnits, asset.decimals, price).times(share).isAtLeast(cost)
  }

  const plan = await planSweep(context, client, isDue)
  for (const problem of plan.problems) context.log.warn({ chain: chain.id }, problem)
  if (plan.holdings.length > 0) await inTransaction(context, (work) => queueSweep(work, plan))
}
