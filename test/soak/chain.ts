import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { encodeFunctionData, parseEther, toHex } from 'viem'
import { sandboxAbi, startLocalChain } from '../../src/sandbox/evm/chain.ts'
import { usd } from '../support/chain.ts'

export const CONFIRMATIONS = 3

const FLAGS = ['--gas-limit', '300000000', '--prune-history', '128']
const GAS_PRICE = toHex(10n ** 10n)
const GAS_PER_PAYMENT = 60_000

/** An anvil that mines when it is told to, and the customers' wallet. */
export async function startSoakChain(run) {
  const anvil = await run.own(() => startLocalChain({ flags: FLAGS }))
  const gate = await run.own(() => startGate(anvil.rpcUrl))
  const { rpc } = anvil
  const usdc = await anvil.deployToken('USDC', 6)
  const [from] = await rpc('eth_accounts')
  await rpc('anvil_setBalance', from, toHex(parseEther('1000000')))
  const head = async () => Number(await rpc('eth_blockNumber'))

  /** Mines payments in one block. The same payments and `gas` give the same hashes again. */
  async function mineBlock(payments, gas = 2 * GAS_PER_PAYMENT) {
    const tokens = payments.filter(({ asset }) => asset === 'USDC')
    const args = [tokens.map(({ to }) => to), tokens.map(({ amount }) => amount)]
    const data = encodeFunctionData({ abi: sandboxAbi, functionName: 'transferMany', args })
    const transactions = [
      { to: usdc, data, gas: toHex(gas + GAS_PER_PAYMENT * tokens.length) },
      ...payments
        .filter(({ asset }) => asset === 'ETH')
        .map(({ to, amount }) => ({ to, value: toHex(amount), gas: toHex(gas) })),
    ]
    const hashes = []
    for (const transaction of transactions) {
      hashes.push(await rpc('eth_sendTransaction', { from, gasPrice: GAS_PRICE, ...transaction }))
    }
    await anvil.mine()
    return { payments, hashes, number: await head() }
  }

  async function undo({ number }) {
    await anvil.reorgFrom(number)
    // Anvil keeps pooled transactions whose predecessors have gone, and never mines them.
    await rpc('anvil_dropAllTransactions')
  }

  return {
    rpc,
    usdc,
    head,
    config: {
      id: 'local',
      chainId: anvil.chainId,
      rpcUrls: [gate.url],
      confirmations: CONFIRMATIONS,
      pollIntervalMs: 200,
      reconcileIntervalMs: 5_000,
      assets: [
        { symbol: 'USDC', address: usdc, decimals: 6, peg: 'USD' },
        { symbol: 'ETH', native: true, decimals: 18 },
      ],
    },
    async fund(wallet) {
      await anvil.pay(null, wallet, parseEther('10000'))
      await anvil.pay(usdc, wallet, usd(10_000_000))
    },
    mine: (blocks) => gate.alone(() => anvil.mine(blocks)),
    pay: (payments) => gate.alone(() => mineBlock(payments)),
    /** Other transactions for the same payments. */
    payAgain: ({ payments }) => gate.alone(() => mineBlock(payments, 3 * GAS_PER_PAYMENT)),
    reorgDropping: (block) => gate.alone(() => undo(block)),
    reorgKeeping: (block) =>
      gate.alone(async () => {
        await undo(block)
        const { hashes } = await mineBlock(block.payments)
        if (`${hashes}` !== `${block.hashes}`) throw new Error('The reorg changed a transaction.')
      }),
  }
}

/** While anvil mines, it can answer for one block with another's state. So calls wait here. */
async function startGate(rpcUrl) {
  const calls = new Set()
  let change = Promise.resolve()

  async function forward(request) {
    const body = await text(request)
    const headers = { 'content-type': 'application/json' }
    const call = change.then(async () => {
      return (await fetch(rpcUrl, { method: 'POST', headers, body })).text()
    })
    calls.add(call)
    return call.finally(() => calls.delete(call))
  }
  const server = createServer((request, response) =>
    forward(request).then(
      (answer) => response.setHeader('content-type', 'application/json').end(answer),
      () => response.destroy(),
    ),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    alone(action) {
      const result = Promise.allSettled([change, ...calls]).then(action)
      change = result.catch(() => undefined)
      return result
    },
    stop: () => server.close().closeAllConnections(),
  }
}
