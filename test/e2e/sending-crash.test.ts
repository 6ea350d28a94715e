import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { keccak256 } from 'viem'
import { expect, test } from 'vitest'
import { FACTORY_DEPLOYMENT } from '../../src/gateways/evm/factory.ts'
import { startRefunding } from '../services/payments/refunds/setup.ts'
import { apiClient } from '../support/api.ts'
import { TREASURY, usd, useChain } from '../support/chain.ts'
import { serve } from '../support/cli.ts'
import { balanceOf } from '../support/contracts.ts'
import { startRpcProxy } from '../support/rpc-proxy.ts'

const chain = useChain()

const BROADCAST = 'eth_sendRawTransaction'
const RECEIPT = 'eth_getTransactionReceipt'

/** The server in this process only sets the scene and looks on. The built program does the work. */
async function install() {
  await chain.send(FACTORY_DEPLOYMENT)
  const s = await startRefunding(chain)
  const proxy = await startRpcProxy(chain)
  const { db } = s.tw.context
  const { directory: cwd, database } = s.tw.config

  /** Runs the program until `reach` resolves, and kills it there. */
  async function killAt(reach, { hold, roles = 'api,watcher,worker', replaceAfterSeconds } = {}) {
    const settings = {
      server: { port: 0 },
      database,
      failover: { leaseMs: 500 },
      rates: { fixed: { 'ETH/USD': '2000' } },
      sweeps: { automatic: false },
      operator: { replaceAfterSeconds: replaceAfterSeconds ?? 86_400 },
      chains: [chain.config({ rpcUrls: [proxy.url], pollIntervalMs: 100 })],
    }
    writeFileSync(join(cwd, 'tillwatch.json'), JSON.stringify(settings))
    const env = { TILLWATCH_OPERATOR_KEY: s.operatorKey }
    const program = await serve(['--roles', roles], { cwd, env })
    await reach(program)
    await program.stop('SIGKILL')
    hold?.end()
    // As the passing of time would.
    await db.transaction(async ({ sql, tables }) => {
      await sql.update(tables.outbox).set({ lease: null, leaseEndsAt: null, runAt: 0 })
    })
  }

  /** Kills the program once it is waiting for so many answers that the proxy holds back. */
  function killDuring(count, hold, options) {
    return killAt(() => expect.poll(() => hold.calls.length).toBe(count), { hold, ...options })
  }

  /** In the order of their nonces. */
  const sent = async () => (await s.transactions()).sort((a, b) => a.nonce - b.nonce)
  return { ...s, proxy, killAt, killDuring, sent }
}

const pooled = async () => Number((await chain.rpc('txpool_status')).pending)

test('a refund and a sweep are each paid once, through a SIGKILL at every step', async () => {
  const s = await install()
  const { proxy, killAt, killDuring, sent } = s
  const refund = await s.open({ amount: '4.00' })
  const progress = async () => (await sent()).map((one) => `${one.state} ${one.attempts}`)

  async function queueBoth({ url }) {
    const admin = apiClient(url, s.tw.admin.apiKey)
    await admin.ok('POST', `/v1/admin/refunds/${refund.id}/send`, {})
    await admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })
  }
  await killAt(queueBoth, { roles: 'api' })
  expect(await progress()).toEqual(['queued 0', 'queued 0'])

  await killDuring(2, proxy.hold('eth_estimateGas'))
  expect(await progress()).toEqual(['queued 0', 'queued 0'])

  // Stored, but not broadcast.
  await killDuring(2, proxy.hold(BROADCAST))
  expect([await progress(), await pooled()]).toEqual([['signed 1', 'signed 1'], 0])
  const originals = (await sent()).map(({ txHash }) => txHash)

  // Broadcast, but with no answer.
  await killDuring(2, proxy.hold(BROADCAST, { delivered: true }))
  expect([await progress(), await pooled()]).toEqual([['signed 1', 'signed 1'], 2])

  // The first one's replacement is stored, and then its original is mined after all.
  const allBut = (txHash) =>
    proxy.hold(({ method, params }) => method === BROADCAST && keccak256(params[0]) !== txHash)
  await killDuring(2, allBut(originals[0]), { replaceAfterSeconds: 1 })
  expect(await progress()).toEqual(['signed 2', 'signed 1'])
  await chain.rpc('anvil_dropTransaction', originals[1])
  await chain.mine()

  // The second one's replacement is stored.
  await killDuring(1, allBut(originals[1]), { replaceAfterSeconds: 1 })
  expect(await progress()).toEqual(['signed 2', 'signed 2'])
  const mined = [originals[0], (await sent())[1].txHash]

  // Both are mined and have been seen, but are not final.
  await killAt(async () => {
    await expect.poll(() => chain.rpc('eth_getTransactionByHash', mined[1])).not.toBeNull()
    await chain.mine()
    const asked = () => proxy.callsTo(RECEIPT).map(({ params }) => params[0])
    await expect.poll(asked).toEqual(expect.arrayContaining(mined))
  })
  expect([await progress(), await s.booked('gas')]).toEqual([['signed 2', 'signed 2'], []])
  await chain.mine(2)

  // Both are final, but the refund is still being checked.
  const hold = proxy.hold(async ({ method, params }) => {
    if (method !== RECEIPT) return false
    const { state, txHash } = (await sent()).find(({ purpose }) => purpose === 'refund')
    return state === 'succeeded' && txHash === params[0]
  })
  const isFinal = async () => [await progress(), hold.calls.length > 0]
  await killAt(() => expect.poll(isFinal).toEqual([['succeeded 2', 'succeeded 2'], true]), {
    hold,
  })
  expect([(await s.read(refund)).status, await s.booked('refunded')]).toEqual(['sending', []])

  await killAt(() => expect.poll(() => s.read(refund)).toMatchObject({ status: 'completed' }))
  await chain.mine(3)
  expect((await sent()).map(({ txHash }) => txHash)).toEqual(mined)
  expect(Number(await chain.rpc('eth_getTransactionCount', s.operatorAddress, 'pending'))).toBe(2)
  expect([await s.returned(), await s.booked('refunded')]).toEqual([usd(4), [usd(4)]])
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
  expect(await s.booked('treasury')).toEqual([usd(10)])
  expect(await s.booked('gas')).toHaveLength(2)
}, 180_000)
