import { parseEther, parseGwei, parseTransaction, toHex } from 'viem'
import { expect, test } from 'vitest'
import { sendAndWait } from '../../../../src/cli/sending.ts'
import { FACTORY_DEPLOYMENT } from '../../../../src/gateways/evm/factory.ts'
import { feeCapIn } from '../../../../src/gateways/evm/sending.ts'
import { describeExcess, feeCapOf } from '../../../../src/services/rails/evm/fee-cap.ts'
import { sweepIfEconomical } from '../../../../src/services/rails/evm/sweeps/automatic.ts'
import { whileMining } from '../../../cli/money-setup.ts'
import { TREASURY, usd, useChain } from '../../../support/chain.ts'
import { balanceOf, STRANGER } from '../../../support/contracts.ts'
import { MINUTE_MS } from '../../../support/paying.ts'
import { ANY, HANG_UP, startRpcProxy } from '../../../support/rpc-proxy.ts'
import { startStrictNode } from '../../../support/strict-node.ts'
import { problemsIn } from '../../back-office/ledger/setup.ts'
import { operatorTransactions, payInvoices, requestSweep, startSweeping } from './sweeps/setup.ts'

const chain = useChain()

/** A shop with so many paid invoices, behind a node with these rules, where gas costs 280 gwei. */
async function start(addresses, { rules = {}, hasFactory = true, spares = [], ...settings } = {}) {
  const node = await startStrictNode(chain, rules)
  if (hasFactory) await chain.send(FACTORY_DEPLOYMENT)
  const chains = [chain.config({ rpcUrls: [node.url, ...spares] })]
  const tw = await startSweeping(chain, { chains, ...settings })
  const invoices = await payInvoices(tw, chain, chain.usdc, Array(addresses).fill(usd(10)))

  let baseFee = 0n
  async function mine() {
    await chain.rpc('anvil_setNextBlockBaseFeePerGas', toHex(baseFee))
    await chain.mine()
    await chain.rpc('anvil_setNextBlockBaseFeePerGas', toHex(baseFee))
  }
  async function setGasPrice(gwei) {
    baseFee = parseGwei(`${gwei}`)
    await mine()
  }
  async function tick(ms = 1_000) {
    await tw.advance(ms)
    await tw.sync()
  }
  await setGasPrice(280)
  return {
    tw,
    node,
    invoices,
    mine,
    tick,
    setGasPrice,
    cap: () => feeCapOf(tw.context, tw.context.evmClients.get('local').chain),
    sent: () => operatorTransactions(tw),
    swept: () => balanceOf(chain, chain.usdc, TREASURY),
    /** Takes seconds of the server's time, so nothing here can rely on a replacement falling due. */
    async settle() {
      for (let round = 0; round < 12; round++) {
        await tick()
        const sent = await operatorTransactions(tw)
        if (sent.every(({ state }) => state === 'succeeded' || state === 'failed')) return sent
        for (let block = 0; block < 3; block++) await mine()
      }
      throw new Error(JSON.stringify(await operatorTransactions(tw)))
    },
    async refund() {
      const path = `/v1/admin/invoices/${invoices[0].id}/refunds`
      const { id } = await tw.admin.ok('POST', path, { reason: 'Returned', destination: STRANGER })
      await tw.admin.ok('POST', `/v1/admin/refunds/${id}/send`, {})
      return () => tw.admin.ok('GET', `/v1/refunds/${id}`)
    },
  }
}

const sweptBy = (sent) =>
  sent.filter(({ state }) => state === 'succeeded').flatMap(({ subjectIds }) => subjectIds)

test.each([
  ['tx fee (1.63 ether) exceeds the configured cap (1.00 ether)', '1'],
  ['tx fee (2.00 FTM) exceeds the configured cap (0.50 FTM)', '0.5'],
  ['tx fee (2000000000000000000 wei) exceeds the configured cap (7000000 wei)', '0.000000000007'],
  ['Transaction fee cap exceeded', '1.5'],
  ['tx fee (0.00 ether) exceeds the configured cap (0.00 ether)', '1.5'],
  ['tx fee (2.00 ether) exceeds the configured cap (2.00 ether)', '1.5'],
  ['max fee per gas less than block base fee', undefined],
])('a fee of 2 coins that is refused with "%s" shows a cap of %s', (refusal, cap) => {
  expect(feeCapIn(refusal, parseEther('2'))).toBe(cap && parseEther(cap))
})

test('a first sweep is sized to the cap before the factory exists', async () => {
  const s = await start(14, { hasFactory: false })
  await s.setGasPrice(600)
  const { transactionIds } = await requestSweep(s.tw)
  const sent = await s.settle()
  expect(sent.map(({ id }) => id)).toEqual(transactionIds)
  expect(sent.map(({ purpose, state }) => `${purpose} ${state}`)).toEqual([
    'deploy succeeded',
    'sweep succeeded',
    'sweep succeeded',
  ])
  expect([s.node.refused, await s.swept(), await problemsIn(s.tw)]).toEqual([[], usd(140), []])
})

test('with dear state, printed sweeps stay within the gas that one transaction may have', async () => {
  const s = await start(8, { rules: { gasFactor: 40n }, operatorKey: '' })
  await s.setGasPrice(1)
  const { unsigned } = await requestSweep(s.tw)
  expect(unsigned.map(({ description }) => description.match(/from (\d+)/)[1])).toEqual(['4', '4'])
})

test('a sweep that has outgrown the cap since it was planned is split before it takes a nonce', async () => {
  const s = await start(8)
  await requestSweep(s.tw)
  s.node.gasFactor = 4n
  const [whole, ...parts] = await s.settle()
  expect(whole).toMatchObject({ nonce: null, error: expect.stringMatching(/sent in parts/) })
  expect(sweptBy(parts)).toEqual(whole.subjectIds)
  expect([s.node.refused, await s.swept()]).toEqual([[], usd(80)])
})

test.each([
  ['geth', 'sqlite'],
  ['besu', 'postgres'],
])(
  'a sweep that %s refuses for a lower cap is split at once, and a refund behind it is paid (%s)',
  async (client, database) => {
    const s = await start(8, { database, rules: { client, cap: parseEther('0.12') } })
    await requestSweep(s.tw)
    await s.tick()
    const refund = await s.refund()
    await s.tw.restart()
    const sent = await s.settle()
    expect(sent[0].error).toMatch(/does not fit the fee cap/)
    const sweeps = sent.filter(({ purpose }) => purpose === 'sweep')
    expect(sweptBy(sweeps).sort()).toEqual(sent[0].subjectIds)
    expect([(await refund()).status, await s.swept()]).toEqual(['completed', usd(80)])
    expect(await problemsIn(s.tw)).toEqual([])
  },
)

test('the command follows a refused sweep to its parts, with no watcher running', async () => {
  const s = await start(4, { rules: { client: 'reth', cap: parseEther('0.0002') } })
  await s.setGasPrice(0.001)
  const { transactionIds } = await requestSweep(s.tw)
  const client = s.tw.context.evmClients.get('local')
  const sent = await whileMining(chain, sendAndWait(s.tw.context, client, transactionIds))
  expect(s.node.refused).not.toEqual([])
  expect(new Set(sent.map(({ status }) => status))).toEqual(new Set(['mined']))
  expect(await s.swept()).toBe(usd(40))
})

test('a sweep that was signed over the cap, and raised since, is freed after an upgrade', async () => {
  const proxy = await startRpcProxy(chain)
  const s = await start(8, { operator: { txFeeCap: 1_000 }, rules: { gasFactor: 8n } })
  const chains = [chain.config({ rpcUrls: [proxy.url] })]
  // With its refusals in unknown words, the server signs and raises as it did before it knew of caps.
  proxy.target = s.node.url
  proxy.withhold('eth_sendRawTransaction')
  await s.tw.restart({ chains })
  await requestSweep(s.tw)
  for (const ms of [0, 4 * MINUTE_MS, 0]) await s.tick(ms + 1_000)
  expect(await s.sent()).toMatchObject([{ state: 'signed', attempts: 3 }])

  await s.tw.restart({ operator: {}, chains: [chain.config({ rpcUrls: [s.node.url] })] })
  const [stuck, ...parts] = await s.settle()
  expect(sweptBy(parts).sort()).toEqual(stuck.subjectIds)
  expect(await s.swept()).toBe(usd(80))
})

test('what one node refuses for its cap and another takes is not split', async () => {
  const s = await start(4, { rules: { cap: parseEther('0.01') }, spares: [chain.rpcUrl] })
  await requestSweep(s.tw)
  expect(await s.settle()).toMatchObject([{ state: 'succeeded', attempts: 1 }])
})

test('the highest cap of the nodes is learnt, and holds only for those URLs', async () => {
  const spare = await startStrictNode(chain, { cap: parseEther('0.2') })
  const s = await start(8, { rules: { cap: parseEther('0.01') }, spares: [spare.url] })
  await requestSweep(s.tw)
  expect(await s.settle()).toMatchObject([{ state: 'succeeded', attempts: 2 }])
  expect([await s.cap(), await s.swept()]).toEqual([parseEther('0.2'), usd(80)])
  const waiting = describeExcess(s.tw.context, { coinSymbol: 'ETH' }, await s.cap(), 21_000n)
  expect(waiting).not.toContain('txFeeCap')

  await s.tw.restart({ chains: [chain.config({ rpcUrls: [spare.url, s.node.url] })] })
  expect(await s.cap()).toBe(parseEther('0.2'))
  await s.tw.restart({ chains: [chain.config()] })
  expect(await s.cap()).toBe(parseEther('1'))
})

test.each([
  ['refuses for another reason', (spare) => spare.withhold('eth_sendRawTransaction')],
  ['is down', (spare) => spare.fault(ANY, HANG_UP).end],
])('no cap is learnt from one node while the other %s', async (_, upset) => {
  const spare = await startRpcProxy(chain)
  const s = await start(1, { rules: { cap: parseEther('0.01') }, spares: [spare.url] })
  const mend = upset(spare)
  const refund = await s.refund()
  await s.tick()
  expect(await s.sent()).toMatchObject([{ state: 'signed', error: expect.any(String) }])
  mend()
  expect(await s.settle()).toMatchObject([{ state: 'succeeded', attempts: 1 }])
  expect([(await refund()).status, await s.cap()]).toEqual(['completed', parseEther('1')])
})

test('a spare node that stays down does not keep a sweep over the cap of the other', async () => {
  const spare = await startRpcProxy(chain)
  const s = await start(8, { rules: { cap: parseEther('0.12') }, spares: [spare.url] })
  spare.fault(ANY, HANG_UP)
  await requestSweep(s.tw)
  for (const ms of [0, 0, 4 * MINUTE_MS]) await s.tick(ms + 1_000)
  await s.settle()
  expect([await s.cap(), await s.swept()]).toEqual([parseEther('0.12'), usd(80)])
  expect(await problemsIn(s.tw)).toEqual([])
})

test('a refused sweep that is mined all the same is not sent again', async () => {
  const s = await start(8, { rules: { cap: parseEther('0.12') } })
  await requestSweep(s.tw)
  await s.tick()
  await s.tick()
  expect(await s.sent()).toMatchObject([{ attempts: 2 }])
  await chain.rpc('anvil_dropAllTransactions')
  await chain.rpc('eth_sendRawTransaction', s.node.refused[0])
  await s.mine()
  expect(await s.settle()).toMatchObject([{ state: 'succeeded' }])
  expect([await s.swept(), await problemsIn(s.tw)]).toEqual([usd(80), []])
})

test('raises stop at the cap, and a sweep that the market has passed makes way for its parts', async () => {
  const s = await start(8, { rules: { gasFactor: 2n } })
  await requestSweep(s.tw)
  await s.tick()
  await s.setGasPrice(1_200)
  for (let raise = 0; raise < 2; raise++) await s.tick(4 * MINUTE_MS)
  const [whole, ...parts] = await s.settle()
  expect(whole.error).toMatch(/does not fit the fee cap of 1 ETH/)
  expect(sweptBy(parts).sort()).toEqual(whole.subjectIds)
  expect([s.node.refused, await s.swept()]).toEqual([[], usd(80)])
})

test('a refund is offered again for less, and is not given up when a raise is refused', async () => {
  const s = await start(1, { rules: { client: 'reth', cap: parseEther('0.03') } })
  const refund = await s.refund()
  await s.tick()
  const { gas, maxFeePerGas } = parseTransaction(s.node.refused[0])
  expect(gas * maxFeePerGas).toBeGreaterThan(s.node.cap)
  for (let raise = 0; raise < 3; raise++) await s.tick(4 * MINUTE_MS)
  expect(await s.settle()).toMatchObject([{ state: 'succeeded', attempts: 2 }])
  expect((await refund()).status).toBe('completed')
  expect(await balanceOf(chain, chain.usdc, STRANGER)).toBe(usd(10))
})

test('a deployment, a refund and a single address that do not fit wait without a nonce for fees to fall', async () => {
  const s = await start(1, { hasFactory: false, operator: { txFeeCap: 0.01 } })
  await requestSweep(s.tw)
  await s.refund()
  await s.tick()
  const waiting = (error) => ({ state: 'queued', nonce: null, error: expect.stringMatching(error) })
  const tooDear = waiting(
    /fee cap of 0.01 ETH until the gas price falls to [\d.]+ gwei, or operator.txFeeCap is raised/,
  )
  expect(await s.sent()).toMatchObject([tooDear, waiting(/not deployed/), tooDear])

  await chain.rpc('anvil_setNextBlockBaseFeePerGas', '0x1')
  await chain.send(FACTORY_DEPLOYMENT)
  await s.mine()
  await s.tick()
  expect((await s.sent())[1]).toMatchObject(tooDear)

  await s.setGasPrice(1)
  await s.tick(MINUTE_MS)
  await s.settle()
  expect([await s.swept(), await balanceOf(chain, chain.usdc, STRANGER)]).toEqual([
    usd(10),
    usd(10),
  ])
})

test.each([true, false])(
  'a scheduled round goes by the estimate, and sweeps when gas has fallen (factory: %s)',
  async (hasFactory) => {
    const s = await start(1, { hasFactory, rules: { gasFactor: 4n } })
    const round = () => sweepIfEconomical(s.tw.context, s.tw.context.evmClients.get('local'), 2_000)
    // 2 USD buys 200,000 gas.
    await s.setGasPrice(4)
    await round()
    expect(await s.sent()).toEqual([])
    await s.setGasPrice(0.5)
    await s.tick(60 * MINUTE_MS)
    await round()
    await s.settle()
    expect(await s.swept()).toBe(usd(10))
  },
)
