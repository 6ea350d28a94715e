import { encodeFunctionData, erc20Abi, pad, zeroHash } from 'viem'
import type { Address, Asset, EvmChain } from '../../core/chain.ts'
import { SetupError } from '../../core/errors.ts'
import { asHex, type Hex, type SweepCheck } from '../../core/evm.ts'
import { RpcError } from '../rpc-error.ts'
import { quantity } from './answers.ts'
import { depositAddress, FACTORY_ADDRESS, FACTORY_DEPLOYMENT, factoryAbi } from './factory.ts'
import type { Reader } from './reader.ts'
import { isFailedCall } from './rpc.ts'

/** EIP-7702: an ordinary wallet that has borrowed a contract's code on this one chain. */
const DELEGATION_PREFIX = '0xef0100'

export async function verifyChainId(reader: Reader, chain: EvmChain): Promise<void> {
  const chainId = await reader.chainId()
  if (chainId !== chain.chainId) {
    throw new SetupError(`${reader.name} serves chain id ${chainId}, not ${chain.chainId}`)
  }
}

/** Refuses an endpoint on another chain, and tokens that are not what the configuration says. */
export async function verifyChain(reader: Reader, chain: EvmChain): Promise<void> {
  await verifyChainId(reader, chain)
  for (const asset of chain.assets) {
    const fault = await tokenFault(reader, asset)
    if (fault) throw new SetupError(fault)
  }
}

/**
 * Refuses an endpoint that would give wrong sums. A token that does not answer is only its own
 * trouble, unless nothing on the chain works or ever has, which is a mistake in the configuration.
 */
export async function verifyEndpoint(reader: Reader, chain: EvmChain): Promise<void> {
  await verifyChainId(reader, chain)
  const faults: (string | undefined)[] = []
  for (const asset of chain.assets) faults.push(await tokenFault(reader, asset))
  const [first] = faults
  if (first && faults.every(Boolean) && !chain.assets.some(({ isStored }) => isStored))
    throw new SetupError(first)
}

/** Why a token cannot confirm its decimals. If it gives others, that is thrown. */
export async function tokenFault(reader: Reader, asset: Asset): Promise<string | undefined> {
  const { symbol, address, decimals } = asset
  if (!address) return undefined
  const data = encodeFunctionData({ abi: erc20Abi, functionName: 'decimals' })
  const answer = await reader.call({ to: address, data }).catch((error) => {
    if (isFailedCall(error)) return undefined
    throw error
  })
  if (!answer) return `the ${symbol} contract at ${address} reverts`
  if (answer === '0x') return `there is no ${symbol} contract at ${address}`
  if (BigInt(answer) === BigInt(decimals)) return undefined
  throw new SetupError(`${symbol} has ${BigInt(answer)} decimals, not ${decimals}`)
}

/** Finds out, without sending a transaction, whether deposits could be moved to a treasury. */
export async function checkSweep(reader: Reader, treasury: Address): Promise<SweepCheck> {
  // The nonce comes first: a contract deployed between the two calls has one too.
  const nonce = await reader.ask(quantity, 'eth_getTransactionCount', treasury, 'latest')
  const code = await reader.code(treasury)
  return {
    factoryAvailable: await isFactoryAvailable(reader, treasury),
    treasuryIsContract: code !== '0x' && !code.startsWith(DELEGATION_PREFIX),
    treasuryIsWallet: code === '0x' ? nonce > 0 : code.startsWith(DELEGATION_PREFIX),
    treasuryTakesNativeCoin: code === '0x' || (await takesNativeCoin(reader, treasury)),
  }
}

/** The factory is there and derives addresses as we do, or a dry run deploys it where we expect. */
async function isFactoryAvailable(reader: Reader, treasury: Address): Promise<boolean> {
  const args = [asHex(treasury), zeroHash] as const
  const data = encodeFunctionData({ abi: factoryAbi, functionName: 'addressOf', args })
  const derived = await reader.call({ to: FACTORY_ADDRESS, data })
  if (derived !== '0x') return derived === pad(depositAddress(...args))
  return (await unlessReverted(reader.call(FACTORY_DEPLOYMENT))) === FACTORY_ADDRESS
}

async function takesNativeCoin(reader: Reader, treasury: Address): Promise<boolean> {
  const from = depositAddress(treasury, zeroHash)
  const oneWei = reader.call({ from, to: treasury, value: '0x1' }, { [from]: { balance: '0x1' } })
  // Not every node can lend a balance for a call. A call with no value is the next best test.
  const answer = await unlessReverted(oneWei).catch(() =>
    unlessReverted(reader.call({ from, to: treasury })),
  )
  return answer !== undefined
}

async function unlessReverted(call: Promise<Hex>): Promise<Hex | undefined> {
  try {
    return await call
  } catch (error) {
    if (error instanceof RpcError && error.isRevert) return undefined
    throw error
  }
}
