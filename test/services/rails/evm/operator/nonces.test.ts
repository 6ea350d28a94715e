import { keccak256, parseTransaction, toHex } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { describe, expect, test } from 'vitest'
import { transferCall } from '../../../../../src/gateways/evm/sending.ts'
import { usd, useChain } from '../../../../support/chain.ts'
import { STRANGER } from '../../../../support/contracts.ts'
import { startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { CUSTOMER, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

/** A refund of 5.00 that the operator wallet has broadcast, and that is not mined. */
async function startSending(database) {
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { database, on: { rpcUrls: [proxy.url] } })
  const refund = await s.open({ amount: '5.00' })
  await s.send(refund)
  await s.tick()
  return {
    ...s,
    refund,
    /** Each transaction that was broadcast, once. */
    broadcast: () => [...new Set(proxy.callsTo('eth_sendRawTransaction').map((c) => c.params[0]))],
    async waitUntilStuck() {
      await s.tw.advance(600_000)
      await s.tick()
    },
    /** Someone else with the key mines a transaction at the refund's nonce. */
    async usurp(order) {
      const terms = { chainId: chain.chainId, nonce: 0, gas: 100_000n, gasPrice: 10n ** 11n }
      return mineAlone(
        await privateKeyToAccount(s.operatorKey).signTransaction({ ...order, ...terms }),
      )
    },
  }
}

async function mineAlone(raw) {
  await chain.rpc('anvil_dropAllTransactions')
  await chain.rpc('eth_sendRawTransaction', raw)
  await chain.mine()
  return keccak256(raw)
}

describe.each(DATABASES)('on %s', (database) => {
  test.each([
    ['the replacement', 1],
    ['the original', 0],
  ])('a stuck transaction is replaced, and counts once if %s is mined', async (_, winner) => {
    const s = await startSending(database)
    await s.tick()
    expect(s.broadcast()).toHaveLength(1)

    await s.waitUntilStuck()
    const [original, replacement] = s.broadcast().map((raw) => parseTransaction(raw))
    expect(replacement).toMatchObject({
      nonce: original.nonce,
      to: original.to,
      data: original.data,
    })
    for (const fee of ['maxFeePerGas', 'maxPriorityFeePerGas']) {
      expect(replacement[fee]).toBeGreaterThan((original[fee] * 11n) / 10n)
    }

    const txHash = await mineAlone(s.broadcast()[winner])
    await s.toDepth()
    expect(await s.read(s.refund)).toMatchObject({ status: 'completed', txHash })
    expect([await s.returned(), await s.booked('refunded')]).toEqual([usd(5), [usd(5)]])
    expect(await s.booked('gas')).toHaveLength(1)
  })

  test('a nonce that someone else takes fails the refund at full depth, and it can be sent again', async () => {
    const s = await startSending(database)
    const usurper = await s.usurp({ to: STRANGER, value: 1n })
    await s.tick()
    expect((await s.read(s.refund)).status).toBe('sending')
    await s.toDepth()
    expect(await s.read(s.refund)).toMatchObject({
      status: 'failed',
      error: `Transaction ${usurper}, which this server did not send, took its nonce`,
    })

    await s.send(s.refund)
    await s.toDepth()
    expect([(await s.read(s.refund)).status, await s.returned()]).toEqual(['completed', usd(5)])
    expect((await s.transactions()).map(({ nonce }) => nonce)).toEqual([0, 1])
  })

  test('a failed refund is not broadcast again when a reorg frees its nonce, even at the fee cap', async () => {
    const s = await startSending(database)
    await s.usurp({ to: STRANGER, value: 1n })
    const takenAt = await chain.head()
    await s.toDepth()
    await s.send(s.refund)
    await s.toDepth()

    await s.tw.restart({ operator: { maxFeePerGasGwei: 2 } })
    await chain.reorgFrom(takenAt)
    await s.toDepth()
    await s.toDepth()
    expect([(await s.read(s.refund)).status, await s.returned()]).toEqual(['completed', usd(5)])
    expect(await s.transactions()).toMatchObject([{ state: 'succeeded' }, { state: 'succeeded' }])
  })
})

test('a refund that someone speeds up with the same key is completed, not failed', async () => {
  const s = await startSending()
  const txHash = await s.usurp(transferCall(chain.usdc, CUSTOMER, usd(5)))
  await s.toDepth()
  expect(await s.read(s.refund)).toMatchObject({ status: 'completed', txHash })
  expect(await s.booked('refunded')).toEqual([usd(5)])
})

test('fees are raised only for the first in line, and only as far as the wallet can pay', async () => {
  const s = await startSending()
  await s.send(await s.open())
  await s.tick()
  await s.waitUntilStuck()
  const attempts = async () => (await s.transactions()).map((sent) => sent.attempts)
  expect(await attempts()).toEqual([2, 1])

  const { gas, maxFeePerGas } = parseTransaction(s.broadcast().at(-1))
  await chain.rpc('anvil_setBalance', s.operatorAddress, toHex(gas * maxFeePerGas))
  await s.waitUntilStuck()
  expect(await attempts()).toEqual([2, 1])
})
