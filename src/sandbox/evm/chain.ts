import {
  createTestClient,
  encodeDeployData,
  encodeFunctionData,
  http,
  parseAbi,
  publicActions,
  type TransactionReceipt,
  toHex,
  walletActions,
  zeroAddress,
} from 'viem'
import { type Hex, lowerHex } from '../../core/evm.ts'
import { bytecodeOf } from '../../gateways/evm/artifacts.ts'
import { FACTORY_DEPLOYMENT } from '../../gateways/evm/factory.ts'
import { startAnvil } from './anvil.ts'

/** The first of anvil's well-known accounts. */
const PAYER: Hex = '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266'

export const sandboxAbi = parseAbi([
  'constructor(string symbol, uint8 decimals)',
  'function mint(address to, uint256 amount)',
  'function transfer(address to, uint256 amount)',
  'function transferMany(address[] recipients, uint256[] amounts)',
  'function setBlocked(address holder, bool isBlocked)',
  'function balanceOf(address holder) view returns (uint256)',
  'function pay(address[] recipients, uint256[] amounts) payable',
])

type Transaction = { from?: Hex; to?: Hex; data?: Hex; value?: bigint; gas?: bigint }

export type LocalChain = {
  rpcUrl: string
  chainId: number
  /** The customer's account, which has both coin and tokens. */
  payer: Hex
  rpc<Answer>(method: string, ...params: unknown[]): Promise<Answer>
  /** Mines a transaction in a block of its own. */
  send(transaction: Transaction): Promise<TransactionReceipt>
  deployToken(symbol: string, decimals: number, contract?: string): Promise<Hex>
  deployFactory(): Promise<TransactionReceipt>
  /** Sends a token, or native coin for null. */
  pay(token: Hex | null, to: Hex, amountBaseUnits: bigint): Promise<TransactionReceipt>
  /** The same, but left in the mempool. */
  payUnmined(token: Hex | null, to: Hex, amountBaseUnits: bigint): Promise<Hex>
  mine(blocks?: number): Promise<void>
  /** Replaces every block from this one on with empty ones, and adds one more. */
  reorgFrom(blockNumber: number): Promise<void>
  stop(): Promise<void>
}

export type LocalChainOptions = {
  chainId?: number
  blockTimeSeconds?: number
  flags?: string[]
  clock?: () => number
}

/** A real EVM chain on loopback, and a rich customer who uses it. */
export async function startLocalChain(options: LocalChainOptions = {}): Promise<LocalChain> {
  const { chainId = 31337, blockTimeSeconds = 0, flags = [], clock = Date.now } = options
  const anvil = await startAnvil(['--chain-id', `${chainId}`, '--no-mining', ...flags])
  const transport = http(anvil.rpcUrl, { retryCount: 0, timeout: 60_000 })
  const client = createTestClient({ mode: 'anvil', transport, cacheTime: 0 })
    .extend(publicActions)
    .extend(walletActions)

  const rpc: LocalChain['rpc'] = (method, ...params) => client.request({ method, params } as never)

  // One thing at a time, so that a block is never mined in the middle of a reorg.
  let last: Promise<unknown> = Promise.resolve()
  function inTurn<Result>(action: () => Promise<Result>): Promise<Result> {
    const result = last.then(action)
    last = result.catch(() => undefined)
    return result
  }

  const send: LocalChain['send'] = ({ from = PAYER, ...transaction }) =>
    inTurn(async () => {
      const hash = await client.sendTransaction({ account: from, chain: null, ...transaction })
      await client.mine({ blocks: 1 })
      return client.getTransactionReceipt({ hash })
    })
  const mine: LocalChain['mine'] = (blocks = 1) => inTurn(() => client.mine({ blocks }))
  const miner =
    blockTimeSeconds > 0
      ? setInterval(() => mine().catch(() => undefined), blockTimeSeconds * 1000)
      : undefined

  return {
    rpcUrl: anvil.rpcUrl,
    chainId,
    payer: PAYER,
    rpc,
    send,
    mine,

    async deployToken(symbol, decimals, contract = 'TestToken') {
      const bytecode = bytecodeOf('sandbox', contract)
      const data = encodeDeployData({ abi: sandboxAbi, bytecode, args: [symbol, decimals] })
      const token = lowerHex((await send({ data })).contractAddress ?? zeroAddress)
      const args = [PAYER, 10n ** BigInt(decimals + 18)] as const
      await send({
        to: token,
        data: encodeFunctionData({ abi: sandboxAbi, functionName: 'mint', args }),
      })
      return token
    },

    deployFactory: () => send(FACTORY_DEPLOYMENT),
    pay: (...payment) => send(transferOf(...payment)),
    payUnmined(...payment) {
      const { value, ...call } = transferOf(...payment)
      const quantities = { gas: toHex(100_000), value: value === undefined ? value : toHex(value) }
      return rpc('eth_sendTransaction', { from: PAYER, ...call, ...quantities })
    },

    reorgFrom: (blockNumber) =>
      inTurn(async () => {
        const head = await client.getBlock()
        await rpc('anvil_reorg', Number(head.number) - blockNumber + 1, [])
        // A reorg sets anvil's clock back to the fork, which would make late payments look timely.
        await rpc('evm_setTime', Math.max(Number(head.timestamp), Math.floor(clock() / 1000)))
        await client.mine({ blocks: 1 })
      }),

    async stop() {
      clearInterval(miner)
      await anvil.stop()
    },
  }
}

function transferOf(token: Hex | null, to: Hex, amountBaseUnits: bigint): Transaction {
  if (!token) return { to, value: amountBaseUnits }
  const args = [to, amountBaseUnits] as const
  return {
    to: token,
    data: encodeFunctionData({ abi: sandboxAbi, functionName: 'transfer', args }),
  }
}
