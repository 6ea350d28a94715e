import { randomBytes } from 'node:crypto'
import { decodeFunctionResult, encodeFunctionData, parseEventLogs, zeroAddress } from 'viem'
import { depositAddress, FACTORY_ADDRESS, factoryAbi } from '../../src/gateways/evm/factory.ts'
import { sandboxAbi } from '../../src/sandbox/evm/chain.ts'
import { TREASURY } from './chain.ts'

/** The second of anvil's well-known accounts. */
export const STRANGER = '0x70997970c51812dc3a010c7d01b50e0d17dc79c8'

const abi = [...factoryAbi, ...sandboxAbi]

export function newDeposit(treasury = TREASURY) {
  const salt = `0x${randomBytes(32).toString('hex')}`
  return { salt, address: depositAddress(treasury, salt) }
}

export function write(chain, to, functionName, args, options) {
  return chain.send({ to, data: encodeFunctionData({ abi, functionName, args }), ...options })
}

export async function read(chain, to, functionName, args) {
  const call = { to, data: encodeFunctionData({ abi, functionName, args }) }
  return decodeFunctionResult({
    abi,
    functionName,
    data: await chain.rpc('eth_call', call, 'latest'),
  })
}

/** Of a token, or of native coin for null. */
export async function balanceOf(chain, token, holder) {
  if (token) return read(chain, token, 'balanceOf', [holder])
  return BigInt(await chain.rpc('eth_getBalance', holder, 'latest'))
}

/** Calls `sweep` for one salt and `sweepMany` for a list, from an account with no standing. */
export async function sweep(chain, salts, token, { treasury = TREASURY, ...options } = {}) {
  const name = Array.isArray(salts) ? 'sweepMany' : 'sweep'
  const args = [treasury, salts, token ?? zeroAddress]
  const receipt = await write(chain, FACTORY_ADDRESS, name, args, { from: STRANGER, ...options })
  return { ...receipt, events: parseEventLogs({ abi: factoryAbi, logs: receipt.logs }) }
}
