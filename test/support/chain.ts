import { afterAll, beforeAll, beforeEach } from 'vitest'
import { startLocalChain } from '../../src/sandbox/evm/chain.ts'

export const TREASURY = '0x7eA5000000000000000000000000000000000001'.toLowerCase()

/** Base units of a six-decimal token, such as `usd(2.5)`. */
export const usd = (amount) => BigInt(Math.round(amount * 1e6))

/**
 * An anvil with a test USDC, for the tests of one file. It mines only when it is told to, and its
 * clock is put right before each test. The object is filled in before the first test runs.
 */
export function useChain({ id = 'local', ...options } = {}) {
  const chain = {
    id,
    /** Its entry in a configuration's `chains`. */
    config: (overrides = {}) => ({
      id,
      chainId: chain.chainId,
      rpcUrls: [chain.rpcUrl],
      confirmations: 3,
      pollIntervalMs: 25,
      assets: [
        { symbol: 'USDC', address: chain.usdc, decimals: 6, peg: 'USD' },
        { symbol: 'ETH', native: true, decimals: 18 },
      ],
      ...overrides,
    }),
    /** Sets the clock that the next blocks are stamped by. */
    setTime: (ms) => chain.rpc('evm_setTime', Math.floor(ms / 1000)),
    head: async () => Number(await chain.rpc('eth_blockNumber')),
  }

  let snapshot = null
  beforeAll(async () => {
    Object.assign(chain, await startLocalChain(options))
    chain.usdc = await chain.deployToken('USDC', 6)
  })
  beforeEach(async () => {
    if (snapshot) await chain.rpc('evm_revert', snapshot)
    snapshot = await chain.rpc('evm_snapshot')
    await chain.setTime(Date.now())
  })
  afterAll(() => chain.stop())
  return chain
}
