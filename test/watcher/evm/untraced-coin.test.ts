import { describe, expect, test } from 'vitest'
import { useChain } from '../../support/chain.ts'
import { MINUTE_MS, openExceptions } from '../../support/paying.ts'
import { BALANCES, rpcError, TRACES } from '../../support/rpc-proxy.ts'
import { DATABASES } from '../../support/storage.ts'
import {
  coin,
  deployWallet,
  expectCountedOnce,
  expectKeptThenTaken,
  keepForReplay,
  startProxied,
} from '../setup.ts'

const chain = useChain()

async function keepOnlyLatestState(proxy) {
  const { hash } = await chain.rpc('eth_getBlockByNumber', 'latest', false)
  const pruned = rpcError(-32000, 'missing trie node')
  return proxy.fault(BALANCES, (held, [, at]) => (at.blockHash === hash ? held : pruned))
}

describe.each(DATABASES)('without traces, on %s', (database) => {
  async function start() {
    const wallet = await deployWallet(chain)
    const started = await startProxied(chain, { database })
    const restoreTraces = started.proxy.withhold(TRACES)
    return {
      ...started,
      pay: (...dollars) => wallet.pay(started.address, ...dollars.map(coin)),
      async rescanWithTraces() {
        restoreTraces()
        await started.tw.restart()
        await started.tw.admin.ok('POST', '/v1/admin/rescans', { chain: 'local', fromBlock: 0 })
        return started.seen()
      },
    }
  }

  test('coin from a contract is found by its balance, in the block in which it came', async () => {
    const { pay, address, seen, discrepancies } = await start()
    await pay(3)
    await chain.pay(null, address, coin(2))
    await chain.mine(4)
    await pay(5)
    const invoice = await seen()
    expectCountedOnce(invoice, coin(2), coin(3), coin(5))
    expect(invoice.transfers.slice(1)).toMatchObject([
      { txHash: null, status: 'confirmed' },
      { txHash: null, confirmations: 1 },
    ])
    expect(await discrepancies()).toEqual([])
  })

  test('a payment made in time counts though it is found after the deadline, with no old state', async () => {
    const { tw, proxy, pay, seen, path } = await start()
    await pay(10)
    await tw.advance(31 * MINUTE_MS, chain)
    await chain.mine(5)
    await tw.work()
    const pruning = await keepOnlyLatestState(proxy)
    expectCountedOnce(await seen(), coin(10))
    pruning.end()
    await chain.mine(2)
    await seen()
    expect(await path()).toEqual(['created', 'pending', 'confirming', 'paid'])
  })

  test('an invoice does not expire while its balance cannot be read', async () => {
    const { tw, proxy, pay, seen } = await start()
    await pay(10)
    await tw.advance(31 * MINUTE_MS, chain)
    await chain.mine(5)
    const outage = proxy.fault(BALANCES, rpcError(-32000, 'header not found'))
    expect((await seen()).status).toBe('created')
    outage.end()
    expectCountedOnce(await seen(), coin(10))
  })

  test('coin that came after the deadline is late', async () => {
    const { tw, pay, seen } = await start()
    await tw.advance(31 * MINUTE_MS, chain)
    await pay(10)
    await chain.mine(3)
    const invoice = await seen()
    expect(invoice.status).toBe('expired')
    expect(openExceptions(invoice)).toEqual(['late_payment'])
  })

  test('a reorg keeps the payment and another takes it', async () => {
    const { pay, seen, path, discrepancies } = await start()
    await expectKeptThenTaken(chain, { seen, path }, await pay(10))
    expect(await discrepancies()).toEqual([])
  })

  test('a rescan with traces gives the payment its transaction, and counts it once', async () => {
    const { proxy, pay, seen, rescanWithTraces } = await start()
    const { transactionHash: txHash } = await pay(10)
    await chain.mine(3)
    const pruning = await keepOnlyLatestState(proxy)
    const [{ id }] = (await seen()).transfers
    pruning.end()
    const invoice = await rescanWithTraces()
    expectCountedOnce(invoice, coin(10))
    expect(invoice.transfers).toMatchObject([{ id, txHash }])
  })

  test('several payments that a balance showed as one are not counted again by a rescan', async () => {
    const { pay, seen, rescanWithTraces } = await start()
    await pay(5, 5)
    expectCountedOnce(await seen(), coin(10))
    expectCountedOnce(await rescanWithTraces(), coin(10))
  })
})

test('coin from a contract is found though a reorg has just moved an earlier payment', async () => {
  const wallet = await deployWallet(chain)
  const { proxy, address, seen } = await startProxied(chain)
  proxy.withhold(TRACES)
  const first = await wallet.pay(address, coin(5))
  const mineAgain = await keepForReplay(chain, first)
  await seen()
  await chain.reorgFrom(Number(first.blockNumber))
  await mineAgain()
  await chain.mine(2)
  await seen()
  await wallet.pay(address, coin(5))
  await chain.mine()
  expectCountedOnce(await seen(), coin(5), coin(5))
})

test('a reorg of later blocks leaves alone a paid invoice whose coin only balances showed', async () => {
  const wallet = await deployWallet(chain)
  const { proxy, address, seen } = await startProxied(chain)
  proxy.withhold(TRACES)
  await wallet.pay(address, coin(4))
  await wallet.pay(address, coin(6))
  await chain.mine(5)
  expect((await seen()).status).toBe('paid')
  await chain.pay(null, wallet.address, 1n)
  await chain.rpc('anvil_rollback', 2)
  await chain.pay(null, wallet.address, 2n)
  const invoice = await seen()
  expect(invoice.exceptions.filter(({ kind }) => kind !== 'underpaid')).toEqual([])
  expectCountedOnce(invoice, coin(4), coin(6))
})

test('a reorg that takes no coin does not make timely the late coin that is yet to be found', async () => {
  const wallet = await deployWallet(chain)
  const { tw, proxy, address, seen, reconciled } = await startProxied(chain)
  proxy.withhold(TRACES)
  const restoreBalances = proxy.withhold(BALANCES)
  await tw.advance(31 * MINUTE_MS, chain)
  await wallet.pay(address, coin(7))
  const payment = await chain.pay(null, address, coin(3))
  const mineAgain = await keepForReplay(chain, payment)
  expect((await seen()).transfers).toHaveLength(1)

  await chain.reorgFrom(Number(payment.blockNumber))
  await mineAgain()
  await chain.mine(3)
  restoreBalances()
  await seen()
  expect(await reconciled()).toMatchObject({
    status: 'expired',
    exceptions: [{ kind: 'late_payment' }, { kind: 'late_payment' }],
  })
})

test('a reorg is followed when the node answers 0x for balances that it has pruned', async () => {
  const { proxy, address, seen } = await startProxied(chain)
  const payment = await chain.pay(null, address, coin(10))
  await seen()
  await chain.reorgFrom(Number(payment.blockNumber))
  proxy.fault(BALANCES, '0x')
  expect((await seen()).status).toBe('pending')
})

test('two excesses that were kept stay resolved when a deep reorg merges them', async () => {
  const wallet = await deployWallet(chain)
  const { tw, proxy, address, seen } = await startProxied(chain)
  proxy.withhold(TRACES)
  await chain.pay(null, address, coin(10))
  const first = await wallet.pay(address, coin(2))
  await wallet.pay(address, coin(3))
  await chain.mine(3)
  for (const { id } of (await seen()).exceptions)
    await tw.admin.ok('POST', `/v1/admin/exceptions/${id}/resolve`, {
      action: 'keep',
      reason: 'A tip',
    })

  await chain.reorgFrom(Number(first.blockNumber))
  await wallet.pay(address, coin(2), coin(3))
  await chain.mine(3)
  await seen()
  await chain.mine(3)
  const merged = await seen()
  expect(merged.transfers.at(-1)).toMatchObject({
    amountBaseUnits: `${coin(5)}`,
    status: 'confirmed',
  })
  expect(merged.exceptions.map(({ resolution }) => resolution)).toEqual(['kept', 'kept'])

  await wallet.pay(address, coin(1))
  expect((await seen()).exceptions.slice(2)).toMatchObject([{ amountBaseUnits: `${coin(1)}` }])
})
