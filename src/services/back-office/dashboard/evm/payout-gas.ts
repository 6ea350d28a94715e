import { zeroAddress } from 'viem'
import { groupBy } from '../../../../core/group-by.ts'
import { MINUTE_MS } from '../../../../core/time.ts'
import { FACTORY_DEPLOYMENT } from '../../../../gateways/evm/factory.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import { estimateGas } from '../../../../gateways/evm/sending.ts'
import type { EvmContext } from '../../../rails/evm/context.ts'
import {
  hasFactory,
  orderFor,
  SAMPLE_SIZE,
  type SweepBatch,
  sweepEstimator,
} from '../../../rails/evm/sweeps/estimate.ts'
import type { Holding } from '../../../rails/evm/sweeps/holdings.ts'
import { recentReading } from './readings.ts'

/** Unlike its price, the gas that a call needs hardly changes. */
const ESTIMATE_MAX_AGE_MS = 10 * MINUTE_MS
/** A transaction's own gas and a first credit to its treasury, for each one that is not estimated. */
const EXTRA_TRANSACTION_GAS = 60_000n

export type PayoutGas = {
  gas: bigint
  /** It includes deploying the factory, which is done once on each chain. */
  isFirst: boolean
}

/**
 * About how much gas moving these holdings takes, or nothing if the chain does not say. The oldest
 * few of each asset stand for the rest, so that a busy shop's sales do not cause new estimates.
 */
export async function estimatePayoutGas(
  context: EvmContext,
  chain: string,
  holdings: readonly Holding[],
): Promise<PayoutGas | undefined> {
  const assets = [...groupBy(holdings, ({ asset }) => asset).values()].map((all) => {
    const [first, ...others] = all
    const alike = others.filter((other) => payeeOf(other) === payeeOf(first))
    const sample: SweepBatch = [first, ...alike.slice(0, SAMPLE_SIZE - 1)]
    return { sample, addresses: all.length, payees: new Set(all.map(payeeOf)).size }
  })
  const samples = assets.map(({ sample }) => sample)
  const names = samples.flat().map(({ invoice, asset }) => `${invoice.id} ${asset.symbol}`)
  const estimates = await recentReading(context, {
    chain,
    key: `payout ${names}`,
    maxAgeMs: ESTIMATE_MAX_AGE_MS,
    read: (reader) => estimateSamples(reader, samples),
  })
  if (!estimates) return undefined
  let gas = estimates.deployment
  for (const [index, { sample, addresses, payees }] of assets.entries()) {
    const ofSample = estimates.samples[index]
    if (typeof ofSample !== 'bigint') return undefined
    gas += (ofSample * BigInt(addresses)) / BigInt(sample.length)
    gas += EXTRA_TRANSACTION_GAS * BigInt(payees - 1)
  }
  return { gas, isFirst: estimates.deployment > 0n }
}

/** Each payee's money is moved by transactions of its own. */
function payeeOf({ invoice }: Holding): string {
  return `${invoice.merchantId} ${invoice.treasury}`
}

async function estimateSamples(
  reader: Reader,
  batches: readonly SweepBatch[],
): Promise<{ deployment: bigint; samples: (bigint | string)[] } | undefined> {
  const isDeployed = await hasFactory(reader)
  const deployment = isDeployed
    ? 0n
    : await estimateGas(reader, zeroAddress, { ...FACTORY_DEPLOYMENT, value: 0n })
  if (typeof deployment === 'string') return undefined
  const estimate = sweepEstimator(reader, isDeployed)
  const samples: (bigint | string)[] = []
  for (const batch of batches) samples.push(await estimate(orderFor(batch)))
  return { deployment, samples }
}
