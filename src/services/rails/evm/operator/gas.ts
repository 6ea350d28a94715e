import { encodeFunctionData, keccak256, slice, toHex, zeroAddress, zeroHash } from 'viem'
import type { Hex } from '../../../../core/chain.ts'
import { smaller } from '../../../../core/money.ts'
import { factoryAbi } from '../../../../gateways/evm/factory.ts'
import {
  emptyOrder,
  estimateGas,
  paymentIn,
  paymentOrder,
} from '../../../../gateways/evm/sending.ts'
import type { Order } from '../../../../gateways/evm/wallet.ts'
import { isFault } from '../../../../gateways/rpc-error.ts'
import type { OperatorTransaction } from '../operator-queue.ts'
import { type Driving, isRefusalLasting, noteObstacle } from './outcome.ts'

/** A quarter more: nodes want a tenth more to replace a transaction, and estimates can be short. */
export const raised = (value: bigint): bigint => value + value / 4n + 1n

/** Ethereum's limit for one transaction. One that no block takes would hold up every later nonce. */
const MAX_GAS = 2n ** 24n

/**
 * The gas limit to sign with, or why the transaction must fail. The limit follows the estimate, so
 * a contract that is cheap when estimated gets no more when it is mined.
 */
export async function gasLimitFor(driving: Driving, sender: Hex): Promise<bigint | string> {
  const { context, reader, row } = driving
  const estimate = await estimateOrGiveUp(driving, sender)
  if (typeof estimate === 'string') return `It would fail: ${estimate}`

  const { maxExtraGas } = context.operator
  const plain = estimate > maxExtraGas && plainOrder(row)
  if (plain) {
    // Estimated and not fixed: Arbitrum counts L1 data as gas, and upgrades change the prices.
    const usual = await estimateGas(reader, sender, plain)
    const cap = (typeof usual === 'string' ? 0n : usual) + maxExtraGas
    if (estimate > cap)
      return `It needs ${estimate} gas, which is over the cap of ${cap} that operator.maxExtraGas sets`
  }
  if (estimate > MAX_GAS) return `It needs ${estimate} gas, which is too much`
  return smaller(raised(estimate), MAX_GAS)
}

/** Nodes have many words for a call that cannot run. One that lasts, and spares others, is such. */
async function estimateOrGiveUp(driving: Driving, sender: Hex): Promise<bigint | string> {
  const { reader, row } = driving
  try {
    return await estimateGas(reader, sender, row)
  } catch (error) {
    if (!isFault(error, 'refused', 'unreachable')) throw error
    await noteObstacle(driving, error.message, { isRefusal: true })
    if (!isRefusalLasting(driving)) throw error
    await estimateGas(reader, sender, emptyOrder(sender))
    return error.message
  }
}

/**
 * The same order without the code that an outsider chose: a refund's destination, or a recovery's
 * token. A sweep has none, since its token is configured and the factory caps each address.
 */
function plainOrder({
  id,
  purpose,
  tokenAddress,
  to,
  data,
  value,
}: OperatorTransaction): Order | undefined {
  const unused = slice(keccak256(toHex(id)), 0, 20)
  if (purpose === 'recover') {
    const args = [unused, zeroHash, zeroAddress] as const
    return { to, data: encodeFunctionData({ abi: factoryAbi, functionName: 'sweep', args }), value }
  }
  if (purpose !== 'refund') return undefined
  return paymentOrder(tokenAddress, unused, paymentIn({ to, data, value }).amountBaseUnits)
}
