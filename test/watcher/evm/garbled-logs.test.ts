import { expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { STRANGER, write } from '../../support/contracts.ts'
import { expectCountedOnce, keepForReplay, startOnLogs } from '../setup.ts'

const chain = useChain()

const payTwice = (address, amounts) =>
  write(chain, chain.usdc, 'transferMany', [[address, address], amounts])

/** Mines what `act` sends on a branch that is then left, and gives that branch's logs. */
async function logsOfLostBranch(act) {
  const fromBlock = (await chain.head()) + 1
  await act()
  const logs = await chain.rpc('eth_getLogs', { fromBlock: `0x${fromBlock.toString(16)}` })
  await chain.reorgFrom(fromBlock)
  return logs
}

test.each([
  ['out of order', (logs) => logs.toReversed()],
  ['twice', (logs) => [...logs, ...logs]],
])('logs that come %s count once, and a rescan agrees', async (_, garble) => {
  const { tw, proxy, address, seen } = await startOnLogs(chain)
  await chain.pay(chain.usdc, address, usd(1))
  await payTwice(address, [usd(2), usd(7)])
  const fault = proxy.fault('eth_getLogs', garble)
  expectCountedOnce(await seen(), usd(1), usd(2), usd(7))
  fault.end()
  await tw.admin.ok('POST', '/v1/admin/rescans', { chain: 'local', fromBlock: 0 })
  expectCountedOnce(await seen(), usd(1), usd(2), usd(7))
})

test('two equal transfers in one transaction both count when they share a log index', async () => {
  const { proxy, address, seen } = await startOnLogs(chain)
  await payTwice(address, [usd(5), usd(5)])
  const misnumber = (logs) => logs.map((log) => ({ ...log, logIndex: '0x0' }))
  proxy.fault('eth_getLogs', misnumber)
  proxy.fault('eth_getTransactionReceipt', (r) => ({ ...r, logs: misnumber(r.logs) }))
  expectCountedOnce(await seen(), usd(5), usd(5))
})

test('a transfer whose log index changes when it is mined again counts once', async () => {
  const { proxy, address, seen } = await startOnLogs(chain)
  const payment = await chain.pay(chain.usdc, address, usd(10))
  const mineAgain = await keepForReplay(chain, payment)
  const before = await seen()
  await chain.reorgFrom(Number(payment.blockNumber))
  await mineAgain()
  proxy.fault('eth_getLogs', (logs) => logs.map((log) => ({ ...log, logIndex: '0x7' })))
  const after = await seen()
  expectCountedOnce(after, usd(10))
  expect(after.transfers).toMatchObject([{ id: before.transfers[0].id }])
})

test.each([
  ['in place of the real ones', (stale) => () => stale],
  ['among the real ones', (stale) => (logs) => [...logs, ...stale]],
  ['marked as removed', (stale) => (logs) => [...logs, { ...stale[0], removed: true }]],
])('logs from another branch, %s, count for nothing', async (_, garble) => {
  const { proxy, address, seen } = await startOnLogs(chain)
  await chain.pay(chain.usdc, STRANGER, usd(1))
  const stale = await logsOfLostBranch(() => chain.pay(chain.usdc, address, usd(3)))
  await chain.pay(chain.usdc, address, usd(10))
  proxy.fault('eth_getLogs', garble(stale))
  const invoice = await seen()
  expectCountedOnce(invoice, usd(10))
  expect(invoice.transfers).toHaveLength(1)
})

test("a later log from another branch does not vouch for this branch's blocks", async () => {
  const { proxy, address, seen } = await startOnLogs(chain)
  const snapshot = await chain.rpc('evm_snapshot')
  await chain.mine()
  const { blockHash } = await chain.pay(chain.usdc, STRANGER, usd(1))
  const stale = await chain.rpc('eth_getLogs', { blockHash })
  const staleHeader = await chain.rpc('eth_getBlockByHash', blockHash, false)
  const staleParent = await chain.rpc('eth_getBlockByHash', staleHeader.parentHash, false)
  await chain.rpc('evm_revert', snapshot)
  await chain.pay(chain.usdc, address, usd(10))
  await chain.mine(2)

  // The other branch answers once for its own height, and can be followed down by hash.
  const headers = new Map([
    [staleHeader.number, staleHeader],
    [staleParent.hash, staleParent],
  ])
  proxy.fault('eth_getLogs', stale, { times: 1 })
  proxy.fault(/getBlockBy/, (real, [at]) => {
    const header = headers.get(at) ?? real
    headers.delete(at)
    return header
  })
  expectCountedOnce(await seen(), usd(10))
})
