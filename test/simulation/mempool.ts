// What a node does with the operator wallet's signed transactions.
import { decodeFunctionData, erc20Abi, keccak256, parseTransaction, zeroAddress } from 'viem'
import {
  depositAddress,
  FACTORY_ADDRESS,
  FACTORY_DEPLOYMENT,
  factoryAbi,
} from '../../src/gateways/evm/factory.ts'
import { RpcError } from '../../src/gateways/rpc-error.ts'
import { balanceIn, COIN, FACTORY, nonceIn } from './chain.ts'
import { hex } from './encoding.ts'

export const OPERATOR_KEY = `0x${'11'.repeat(32)}`
export const OPERATOR = '0x19e7e376e7c213b7e7e7e46cc70a5dd086daff2a'
const GAS_USED = 60_000n

const FLOAT = 10n ** 24n

export function sendingMethods(world, network, profile) {
  const { chain } = network
  return {
    eth_getCode: (node, address) =>
      address === FACTORY_ADDRESS && balanceIn(node.at(-1), FACTORY, '') ? '0x01' : '0x',
    eth_getBalance: () => hex(FLOAT),
    eth_getTransactionCount(node, sender, tag) {
      const block = tag.startsWith('0x') ? node[Number(tag)] : node.at(-1)
      if (!block) throw new RpcError('refused', 'header not found')
      if (node.length - block.number > profile.stateDepth)
        throw new RpcError('refused', 'missing trie node')
      return hex(nonceIn(block, sender))
    },
    eth_estimateGas: () => hex(GAS_USED),
    eth_gasPrice: () => hex(chain.gasPrice),
    eth_maxPriorityFeePerGas() {
      if (!profile.hasTips) throw new RpcError('refused', 'the method does not exist')
      return '0x1'
    },

    eth_sendRawTransaction(node, raw) {
      const hash = keccak256(raw)
      const { nonce, gasPrice, maxFeePerGas: maxFee = gasPrice, ...order } = parseTransaction(raw)
      const rival = chain.pool.find((other) => other.from === OPERATOR && other.nonce === nonce)
      if (nonce < nonceIn(node.at(-1), OPERATOR)) throw new RpcError('refused', 'nonce too low')
      if (rival?.hash === hash) throw new RpcError('refused', 'already known')
      if (rival?.maxFee && maxFee * 10n < rival.maxFee * 11n)
        throw new RpcError('refused', 'replacement transaction underpriced')
      const moves = movesOf(order)
      // A provider's screening of addresses is no passing fault, so healing does not end it.
      const isBlocked = moves.some(({ to }) => world.blocked.has(to))
      if (isBlocked || (!world.isHealed && world.now < network.refusesUntil))
        throw new RpcError('refused', 'transaction rejected')
      // The old one may have reached a miner already, and so stays in the race.
      chain.pool.push({
        hash,
        from: OPERATOR,
        nonce,
        maxFee,
        gasUsed: GAS_USED,
        moves,
      })
      return hash
    },
  }
}

function movesOf({ to, data, value = 0n }) {
  if (to === FACTORY_DEPLOYMENT.to)
    return [{ kind: 'deploy', asset: FACTORY, from: OPERATOR, to: '', amount: 1n }]
  if (!data) return [{ kind: 'outer', asset: COIN, from: OPERATOR, to, amount: value }]
  const { functionName, args } = decodeFunctionData({ abi: [...erc20Abi, ...factoryAbi], data })
  const [first, second, token] = args.map((arg) =>
    typeof arg === 'string' ? arg.toLowerCase() : arg,
  )
  if (functionName === 'transfer')
    return [{ kind: 'log', asset: to, from: OPERATOR, to: first, amount: second }]
  const asset = token === zeroAddress ? COIN : token
  return second.map((salt) => ({
    kind: 'sweep',
    asset,
    from: depositAddress(first, salt),
    to: first,
  }))
}
