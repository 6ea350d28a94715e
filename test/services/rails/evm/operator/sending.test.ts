import { toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { TREASURY, usd, useChain } from '../../../../support/chain.ts'
import { balanceOf } from '../../../../support/contracts.ts'
import { startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { said, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  test('a sweep and refunds share one run of nonces, and their gas is booked exactly', async () => {
    const s = await startRefunding(chain, { database })
    const coinBefore = await balanceOf(chain, null, s.operatorAddress)
    const [first, second] = [await s.open({ amount: '5.00' }), await s.open()]
    await Promise.all([
      s.send(first),
      s.tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' }),
    ])
    await s.toDepth()
    const { txHash } = await s.read(first)
    expect(said(await s.act(second, 'send', { txHash }))).toMatch(/^422 .*by the operator wallet/)
    await s.send(second)
    await s.toDepth()

    const sent = await s.transactions()
    expect(sent.map(({ purpose }) => purpose).sort()).toEqual([
      'deploy',
      'refund',
      'refund',
      'sweep',
    ])
    expect(sent.map(({ nonce, state }) => `${nonce} ${state}`).sort()).toEqual(
      [0, 1, 2, 3].map((nonce) => `${nonce} succeeded`),
    )
    expect([await s.returned(), await balanceOf(chain, chain.usdc, TREASURY)]).toEqual([
      usd(10),
      usd(10),
    ])
    expect((await s.booked('gas')).reduce((all, one) => all + one)).toBe(
      coinBefore - (await balanceOf(chain, null, s.operatorAddress)),
    )
  })

  test('too little gas or float fails a refund, which is paid once when it is sent again', async () => {
    const s = await startRefunding(chain, { database, paid: 1_500, invoice: { amount: '1500.00' } })
    const refund = await s.open()
    async function attempt() {
      await s.send(refund)
      await s.toDepth()
      return s.read(refund)
    }
    expect(await attempt()).toMatchObject({
      status: 'failed',
      error: expect.stringMatching(/would fail/),
    })

    await chain.pay(chain.usdc, s.operatorAddress, usd(500))
    await chain.rpc('anvil_setBalance', s.operatorAddress, '0x1')
    expect(await attempt()).toMatchObject({
      status: 'failed',
      error: 'The operator wallet has too little ETH',
    })

    await chain.rpc('anvil_setBalance', s.operatorAddress, toHex(10n ** 18n))
    expect(await attempt()).toMatchObject({ status: 'completed', error: null })
    expect((await s.transactions()).map(({ nonce }) => nonce)).toEqual([null, null, 0])
    expect(await s.returned()).toBe(usd(1_500))
  })

  test('an admin can take a refund back from the operator wallet only until it is signed', async () => {
    const s = await startRefunding(chain, { database })
    const refund = await s.open()
    const giveUp = async () =>
      said(await s.act(refund, 'fail', { reason: 'No worker has the key' }))
    await s.send(refund)
    expect(await giveUp()).toBe('200 failed')
    await s.toDepth()
    expect(await s.returned()).toBe(0n)

    await s.send(refund)
    await s.tick()
    expect(await giveUp()).toMatch(/^409 .*may still arrive/)
    await s.toDepth()
    expect([(await s.read(refund)).status, await s.returned()]).toEqual(['completed', usd(10)])
  })

  test('a deep reorg reverses a refund and its gas, and the same transaction is sent again', async () => {
    const s = await startRefunding(chain, { database })
    const refund = await s.open()
    const minedAt = (await chain.head()) + 1
    await s.send(refund)
    await s.toDepth()
    const { txHash } = await s.read(refund)

    await chain.reorgFrom(minedAt)
    await s.tick()
    expect([(await s.read(refund)).status, await s.returned()]).toEqual(['sending', 0n])

    await s.toDepth()
    expect(await s.read(refund)).toMatchObject({ status: 'completed', txHash })
    expect(await s.returned()).toBe(usd(10))
    expect(await s.booked('refunded')).toEqual([usd(10), -usd(10), usd(10)])
    const gas = await s.booked('gas')
    expect(gas).toEqual([gas[0], -gas[0], BigInt((await s.transactions())[0].feeBaseUnits)])
  })
})

test('a node with no receipts, an old nonce or receipts without logs causes no second payment', async () => {
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { on: { rpcUrls: [proxy.url] } })
  const refund = await s.open()
  await s.send(refund)
  await s.tick()
  await chain.mine(3)

  for (const [method, answer] of [
    ['eth_getTransactionReceipt', null],
    ['eth_getTransactionCount', '0x0'],
    ['eth_getTransactionReceipt', (receipt) => receipt && { ...receipt, logs: [] }],
  ]) {
    const fault = proxy.fault(method, answer)
    await s.tw.advance(600_000)
    await s.toDepth()
    expect(said(await s.act(refund, 'send', {}))).toMatch(/^409 .*it is sending/)
    fault.end()
  }
  await s.tw.advance(600_000)
  await s.toDepth()
  expect([(await s.read(refund)).status, await s.returned()]).toEqual(['completed', usd(10)])
  expect(await s.booked('refunded')).toEqual([usd(10)])
})

test('a refund carries on when its chain is put back in the configuration', async () => {
  const s = await startRefunding(chain)
  const [operators, admins] = [await s.open({ amount: '4.00' }), await s.open()]
  await s.send(operators)
  await s.send(admins, await chain.pay(chain.usdc, admins.destination, usd(6)))
  await s.tw.restart({ chains: [] })
  await s.tick()

  await s.tw.restart({ chains: [chain.config({ pollIntervalMs: 10_000 })] })
  await s.tw.advance(60_000)
  await s.toDepth()
  expect((await s.seen()).status).toBe('refunded')
})

test('with no operator key, a refund stays as it is and the answer names the setting', async () => {
  const s = await startRefunding(chain, { operatorKey: '' })
  const refund = await s.open()
  expect(said(await s.act(refund, 'send', {}))).toMatch(/^409 .*TILLWATCH_OPERATOR_KEY/)
  expect((await s.read(refund)).status).toBe('awaiting_send')
})
