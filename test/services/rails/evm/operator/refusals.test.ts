import { parseTransaction, toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { TREASURY, usd, useChain } from '../../../../support/chain.ts'
import { balanceOf } from '../../../../support/contracts.ts'
import { ANY, startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { problemsIn } from '../../../back-office/ledger/setup.ts'
import { alertsOf } from '../../../back-office/monitoring/setup.ts'
import { CUSTOMER, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

const OTHER = `0x${'42'.repeat(20)}`

const sending =
  (isPicked) =>
  ({ method, params }) =>
    method === 'eth_sendRawTransaction' && isPicked(parseTransaction(params[0]))
const TO_CUSTOMER = sending(({ data }) => data?.includes(CUSTOMER.slice(2)))

async function start({ spares = [], ...settings } = {}) {
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { on: { rpcUrls: [proxy.url, ...spares] }, ...settings })
  return {
    ...s,
    proxy,
    refund: await s.send(await s.open({ amount: '5.00' })),
    alerts: async () => (await alertsOf(s.tw).firing('operator_held_up')).map((a) => a.message),
    async waitUntilStuck() {
      await s.tw.advance(600_000)
      await s.tick()
      await s.tick()
    },
  }
}

describe.each(DATABASES)('on %s', (database) => {
  test('a refund that is refused for long fails, and the next one is paid', async () => {
    const s = await start({ database })
    s.proxy.withhold(TO_CUSTOMER)
    await s.tick()
    const later = await s.send(await s.open({ destination: OTHER }))
    await s.toDepth()
    expect([(await s.read(later)).status, await s.alerts()]).toEqual(['sending', []])

    await s.waitUntilStuck()
    expect(await s.alerts()).toEqual([expect.stringMatching(/on local: No RPC.*not available/)])
    expect((await s.read(s.refund)).status).toBe('sending')
    await s.toDepth()
    expect(await s.read(s.refund)).toMatchObject({
      status: 'failed',
      error: expect.stringMatching(/^No RPC would take it: .*not available/),
    })
    expect([(await s.read(later)).status, await s.returned()]).toEqual(['completed', 0n])
    expect([await s.alerts(), await problemsIn(s.tw)]).toEqual([[], []])
  })
})

test('a refused refund that reaches a block all the same is completed', async () => {
  const s = await start()
  s.proxy.withhold(TO_CUSTOMER)
  await s.tick()
  await s.waitUntilStuck()
  await chain.rpc('anvil_dropAllTransactions')
  await chain.rpc('eth_sendRawTransaction', s.proxy.callsTo(TO_CUSTOMER)[0].params[0])
  await chain.mine()
  await s.toDepth()
  expect([(await s.read(s.refund)).status, await s.returned()]).toEqual(['completed', usd(5)])
})

test('what one RPC refuses goes to the next', async () => {
  const s = await start({ spares: [chain.rpcUrl] })
  s.proxy.withhold(TO_CUSTOMER)
  await s.toDepth()
  expect([(await s.read(s.refund)).status, await s.returned()]).toEqual(['completed', usd(5)])
})

test('while every broadcast is refused an alert fires, and afterwards the refund is paid', async () => {
  const spare = await startRpcProxy(chain)
  spare.withhold(ANY)
  const s = await start({ spares: [spare.url] })
  const restore = s.proxy.withhold('eth_sendRawTransaction')
  await s.tick()
  for (let round = 0; round < 4; round++) await s.waitUntilStuck()
  expect(await s.alerts()).toEqual([expect.stringMatching(/eth_sendRawTransaction.*refused too/)])
  // The first, one with higher fees, and an empty one.
  expect(await s.transactions()).toMatchObject([{ attempts: 3 }])

  restore()
  await s.toDepth()
  expect([(await s.read(s.refund)).status, await s.returned()]).toEqual(['completed', usd(5)])
  expect(await s.alerts()).toEqual([])
})

test('a wallet that is drained after signing raises an alert until it is topped up', async () => {
  const s = await start()
  await s.tick()
  await chain.rpc('anvil_dropAllTransactions')
  await chain.rpc('anvil_setBalance', s.operatorAddress, '0x1')
  await s.tick()
  await s.waitUntilStuck()
  expect(await s.alerts()).toEqual([expect.stringMatching(/insufficient funds/i)])
  await chain.rpc('anvil_setBalance', s.operatorAddress, toHex(10n ** 18n))
  await s.toDepth()
  expect([(await s.read(s.refund)).status, await s.alerts()]).toEqual(['completed', []])
})

test('a transaction that is taken and never mined raises an alert', async () => {
  const s = await start()
  await s.tick()
  await s.waitUntilStuck()
  await s.waitUntilStuck()
  expect(await s.alerts()).toEqual([expect.stringMatching(/not mined, at an offer of [\d.]+ gwei/)])
})

test("a sweep that is over the RPC's fee cap is sent again in halves", async () => {
  const s = await start()
  await s.receive(chain.usdc, usd(10), (await s.tw.merchant.createInvoice()).depositAddress)
  // A selector, four words, and two salts.
  s.proxy.withhold(sending(({ data }) => data?.length === 10 + 6 * 64))
  await s.tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })
  await s.toDepth()
  await s.tick()
  await s.waitUntilStuck()
  await s.toDepth()
  await s.toDepth()
  const sweeps = (await s.transactions()).filter(({ purpose }) => purpose === 'sweep')
  expect(sweeps.map(({ state }) => state)).toEqual(['failed', 'succeeded', 'succeeded'])
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(20))
})
