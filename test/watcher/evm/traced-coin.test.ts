import { describe, expect, test } from 'vitest'
import { useChain } from '../../support/chain.ts'
import { BALANCES } from '../../support/rpc-proxy.ts'
import { DATABASES } from '../../support/storage.ts'
import {
  coin,
  deployWallet,
  expectCountedOnce,
  expectKeptThenTaken,
  startProxied,
} from '../setup.ts'

const chain = useChain()

describe.each([
  ['trace_block', /^debug_/],
  ['debug traces', /^trace_/],
])('with only %s', (_, otherTraces) => {
  async function start(contract, database) {
    const wallet = await deployWallet(chain, contract)
    const started = await startProxied(chain, { database })
    started.proxy.withhold(BALANCES)
    started.proxy.withhold(otherTraces)
    return { ...started, wallet }
  }

  test('several payments by a contract in one transaction each count', async () => {
    const { wallet, address, seen } = await start()
    const { transactionHash: txHash } = await wallet.pay(address, coin(4), coin(4), coin(2))
    const invoice = await seen()
    expectCountedOnce(invoice, coin(4), coin(4), coin(2))
    expect(invoice.transfers).toMatchObject([{ txHash }, { txHash }, { txHash }])
  })

  test('a transaction that is in the trace too counts once', async () => {
    const { address, seen } = await start()
    await chain.pay(null, address, coin(10))
    expectCountedOnce(await seen(), coin(10))
  })

  test('reverted calls and delegate calls count for nothing', async () => {
    const { wallet, address, seen } = await start('OddWallet')
    const failed = await wallet.call('payThenRevert', [address, coin(7)], coin(7))
    expect(failed.status).toBe('reverted')
    await wallet.call('payAmidDecoys', [address, coin(10)], coin(13))
    expectCountedOnce(await seen(), coin(10))
  })

  test('coin from a contract that destroys itself counts', async () => {
    const { address, seen } = await start()
    // A constructor of two instructions: PUSH20 address, SELFDESTRUCT.
    await chain.send({ data: `0x73${address.slice(2)}ff`, value: coin(10) })
    expectCountedOnce(await seen(), coin(10))
  })

  test.each(DATABASES)(
    'a reorg keeps the payment and another takes it, on %s',
    async (database) => {
      const { wallet, address, seen, path } = await start('TestWallet', database)
      await expectKeptThenTaken(chain, { seen, path }, await wallet.pay(address, coin(10)))
    },
  )
})

test('a trace from another branch is not believed', async () => {
  const wallet = await deployWallet(chain)
  const { proxy, address, seen } = await startProxied(chain)
  proxy.withhold(BALANCES)
  const fork = await chain.rpc('evm_snapshot')
  await wallet.pay(address, coin(3))
  const stale = await chain.rpc('trace_block', 'latest')
  await chain.rpc('evm_revert', fork)
  await wallet.pay(address, coin(10))
  proxy.fault('trace_block', stale)
  expectCountedOnce(await seen(), coin(10))
})
