import { decodeFunctionData, encodeFunctionData, erc20Abi, toHex } from 'viem'
import { z } from 'zod'
import type { Address, Hash } from '../../core/chain.ts'
import { messageOf } from '../../core/errors.ts'
import { asHex, type Hex, lowerHex } from '../../core/evm.ts'
import { parseUnits } from '../../core/money.ts'
import { isFault } from '../rpc-error.ts'
import { amount, data, quantity, type Receipt, receipt } from './answers.ts'
import type { EvmClient } from './client.ts'
import type { Reader } from './reader.ts'
import type { Fees, TransactionData } from './wallet.ts'

const ALREADY_SENT =
  /already (known|imported)|known transaction|nonce too low|replacement.*underpriced/i

const CANNOT_RUN = /insufficient funds|OutOfFunds|out ?of ?gas|gas required exceeds/i

/** The first wording is that of geth, Bor, Erigon and Reth, and the second is Besu's. */
const OVER_FEE_CAP = /exceeds the configured cap|fee cap exceeded/i
/** Reth counts in wei. The others give whole coins, under any name, to two places. */
const STATED_CAP = /configured cap \((\d+(?:\.\d+)?) (\w+)\)/
const UNIT_PLACES = new Map([
  ['wei', 0],
  ['gwei', 9],
])

const OVER_GAS_LIMIT = /gas ?limit (is )?too high|exceeds block gas limit|GasLimitExceeded/i

/** Without its logs a payment would pass for one that moved nothing, and be made again. */
const wholeReceipt = receipt
  .extend({ logsBloom: data.catch('0x') })
  .refine(({ logs, logsBloom }) => logs.length > 0 || /^0x0*$/.test(logsBloom), { path: ['logs'] })

export function transferCall(
  token: Address | null,
  to: Address,
  amountBaseUnits: bigint,
): TransactionData {
  if (!token) return { to, data: '0x', value: amountBaseUnits }
  const data = encodeFunctionData({
    abi: erc20Abi,
    functionName: 'transfer',
    args: [asHex(to), amountBaseUnits],
  })
  return { to: token, data, value: 0n }
}

/** Reads back what `transferCall` wrote. */
export function transferIn({ to, data, value }: TransactionData): {
  to: Address
  amountBaseUnits: bigint
} {
  if (data === '0x') return { to: lowerHex(to), amountBaseUnits: value }
  const { functionName, args } = decodeFunctionData({ abi: erc20Abi, data })
  if (functionName !== 'transfer') throw new Error(`A payment cannot call ${functionName}.`)
  return { to: lowerHex(args[0]), amountBaseUnits: args[1] }
}

/** Does nothing but use up a nonce. */
export function emptyCall(sender: Address): TransactionData {
  return { to: sender, data: '0x', value: 0n }
}

export function gasPrice(reader: Reader): Promise<bigint> {
  return reader.ask(amount, 'eth_gasPrice')
}

/** Leaves the base fee room to double. With EIP-1559 what is not needed is not paid. */
export async function marketFees(reader: Reader): Promise<Fees & { price: bigint }> {
  const price = await gasPrice(reader)
  try {
    const tip = await reader.ask(amount, 'eth_maxPriorityFeePerGas')
    return { maxFee: 2n * price + tip, tip, price }
  } catch (error) {
    if (!isFault(error, 'refused')) throw error
    return { maxFee: (price * 5n) / 4n, tip: null, price }
  }
}

/** The gas that an order needs, or the node's reason why it would fail. */
export async function estimateGas(
  reader: Reader,
  from: Address,
  { to, data, value }: Omit<TransactionData, 'to'> & { to?: Address },
): Promise<bigint | string> {
  try {
    return await reader.ask(amount, 'eth_estimateGas', { from, to, data, value: toHex(value) })
  } catch (error) {
    if (!isFault(error, 'refused')) throw error
    const { isRevert, complaint, message } = error
    if (isRevert || CANNOT_RUN.test(complaint) || isOverGasLimit(complaint)) return message
    throw error
  }
}

export function coinBalance(reader: Reader, holder: Address): Promise<bigint> {
  return reader.ask(amount, 'eth_getBalance', holder, 'latest')
}

/** Counts mined transactions only: each node has a pool of its own. */
export function nextNonce(reader: Reader, sender: Address): Promise<number> {
  return reader.ask(quantity, 'eth_getTransactionCount', sender, 'latest')
}

/** Why no RPC took a transaction. `refusals` lacks the RPCs that gave no verdict on it. */
export type Objection = { reason: string; refusals: string[] }

/**
 * Offers a transaction to each RPC in turn, until one takes it or has it already. If none does, it
 * gives their objection. That is no proof that the transaction will never be mined.
 */
export async function broadcast(
  { withReader }: Pick<EvmClient, 'withReader'>,
  raw: Hex,
): Promise<Objection | undefined> {
  const refusals: string[] = []
  try {
    await withReader((reader) =>
      reader.ask(z.unknown(), 'eth_sendRawTransaction', raw).catch((error) => {
        if (!isFault(error, 'refused')) throw error
        if (ALREADY_SENT.test(error.complaint)) return
        refusals.push(error.message)
        throw error
      }),
    )
    return undefined
  } catch (error) {
    // A used-up quota is no objection to the transaction, which must not be given up for it.
    if (refusals.length === 0 && isFault(error, 'exhausted')) throw error
    // Neither a spare RPC that is down nor one with a low cap must hide what the others said.
    const reason = refusals.find((one) => !OVER_FEE_CAP.test(one)) ?? refusals[0]
    return { reason: reason ?? messageOf(error), refusals }
  }
}

/** A node has refused a gas limit that its chain allows to no transaction. */
export function isOverGasLimit(refusal: string): boolean {
  return OVER_GAS_LIMIT.test(refusal)
}

/**
 * The fee cap that a refusal shows a node to have, in wei, or nothing if it is about something else.
 * `fee` is the gas limit times the maximum fee of what was refused. The cap is always below that.
 */
export function feeCapIn(refusal: string, fee: bigint): bigint | undefined {
  if (!OVER_FEE_CAP.test(refusal)) return undefined
  const [, figure = '', unit = ''] = STATED_CAP.exec(refusal) ?? []
  const stated = parseUnits(figure, UNIT_PLACES.get(unit) ?? 18)
  return stated && stated < fee ? stated : (fee * 3n) / 4n
}

/** Null says only that this node has not seen it mined. */
export function findReceipt(reader: Reader, txHash: Hash): Promise<Receipt | null> {
  return reader.ask(z.nullable(wholeReceipt), 'eth_getTransactionReceipt', txHash)
}
