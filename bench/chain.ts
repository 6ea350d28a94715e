import { randomBytes } from 'node:crypto'
import { encodeFunctionData } from 'viem'
import { sandboxAbi, startLocalChain } from '../src/sandbox/evm/chain.ts'

const TRANSFERS_PER_BLOCK = 100
const INVOICE_AMOUNT = 10_000_000n

/** Runs a measurement on a chain of its own, which has a token. */
export async function onNewChain(measure) {
  const chain = await startLocalChain({ flags: ['--prune-history', '64'] })
  try {
    const usdc = await chain.deployToken('USDC', 6)
    // A bounded crowd keeps anvil's state small. No stranger is paid twice within 100 blocks.
    const strangers = Array.from({ length: 10_000 }, () => `0x${randomBytes(20).toString('hex')}`)
    let next = 0

    /** One block of 100 transfers, of which one pays an invoice in full. */
    function mineBusyBlock(deposit) {
      const others = Array.from(
        { length: TRANSFERS_PER_BLOCK - 1 },
        () => strangers[next++ % strangers.length],
      )
      const args = [[deposit, ...others], Array(TRANSFERS_PER_BLOCK).fill(INVOICE_AMOUNT)]
      const data = encodeFunctionData({ abi: sandboxAbi, functionName: 'transferMany', args })
      return chain.send({ to: usdc, data, gas: 5_000_000n })
    }
    return await measure({ ...chain, usdc, mineBusyBlock })
  } finally {
    await chain.stop()
  }
}
