import { describe, expect, test } from 'vitest'
import { findRow } from '../../../../src/db/queries/rows.ts'
import { DETERMINISTIC_DEPLOYER, FACTORY_DEPLOYMENT } from '../../../../src/gateways/evm/factory.ts'
import { planWalletSweep } from '../../../../src/services/back-office/dashboard/wallet-sweep.ts'
import { planRecovery } from '../../../../src/services/rails/evm/recoveries/plan.ts'
import { sweepIfEconomical } from '../../../../src/services/rails/evm/sweeps/automatic.ts'
import { reportingOutages } from '../../../../src/watcher/outages.ts'
import { startWithStripe } from '../../../support/cards.ts'
import { TREASURY, usd, useChain } from '../../../support/chain.ts'
import { balanceOf, sweep } from '../../../support/contracts.ts'
import { runToDepth } from '../../../support/operator.ts'
import { ANY, HANG_UP, startRpcProxy } from '../../../support/rpc-proxy.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'
import { ACCEPTS_ALL, asFormat2, DOWN, HOUR, offered } from '../../back-office/chains/setup.ts'
import { operatorTransactions, requestSweep, stablecoin, startSweeping } from './sweeps/setup.ts'

const chain = useChain()
const other = useChain({ id: 'other', chainId: 31338 })

/** Reverts unless the call's value is zero. */
const REFUSES_COIN = '0x3415600a5760006000fd5b00'

const onBoth = () => startTillwatch({ chains: [chain.config(), other.config()] })

test("an invoice's address can be emptied from what is stored with it, though no factory existed yet", async () => {
  const tw = await onBoth()
  const invoice = await tw.merchant.createInvoice()
  const { salt, treasury } = await findRow(tw.context.db, 'invoices', invoice.id)
  for (const on of [chain, other]) {
    await on.pay(on.usdc, invoice.depositAddress, usd(5))
    await on.send(FACTORY_DEPLOYMENT)
    await sweep(on, salt, on.usdc, { treasury })
    expect(await balanceOf(on, on.usdc, TREASURY)).toBe(usd(5))
  }
  expect(JSON.stringify(invoice)).not.toContain(salt.slice(2))
})

test('a chain is offered only if the factory is there or can be deployed', async () => {
  await chain.send(FACTORY_DEPLOYMENT)
  for (const on of [chain, other]) await on.rpc('anvil_setCode', DETERMINISTIC_DEPLOYER, '0x')
  expect(await offered(await onBoth())).toEqual(['local USDC', 'local ETH'])
  const tw = await startTillwatch({ chains: [other.config()] })
  expect(await offered(tw)).toMatch(/^503 .*factory cannot be deployed/)
})

test('native coin is not offered for a treasury that refuses it', async () => {
  await chain.rpc('anvil_setCode', TREASURY, REFUSES_COIN)
  expect(await offered(await startTillwatch({ chains: [chain.config()] }))).toEqual(['local USDC'])
})

test('a contract treasury is offered only on the chains where it exists', async () => {
  await other.rpc('anvil_setCode', TREASURY, ACCEPTS_ALL)
  expect(await offered(await onBoth())).toEqual(['other USDC', 'other ETH'])
})

test('a wallet that has delegated its code on one chain is offered on all', async () => {
  await other.rpc('anvil_setCode', TREASURY, `0xef0100${'11'.repeat(20)}`)
  expect(await offered(await onBoth())).toHaveLength(4)
})

test.each([
  ['the wrong chain id', () => ({ chainId: 1 }), 'serves chain id 31337, not 1'],
  [
    'the wrong decimals',
    () => ({ assets: [{ symbol: 'USDC', address: chain.usdc, decimals: 18, peg: 'USD' }] }),
    'USDC has 6 decimals, not 18',
  ],
  [
    'a token that is not there',
    () => ({
      assets: [{ symbol: 'USDC', address: TREASURY.replace(/1$/, '2'), decimals: 6, peg: 'USD' }],
    }),
    'there is no USDC contract',
  ],
])('a chain configured with %s is neither offered nor read', async (_, mistake, cause) => {
  const tw = await startTillwatch({ chains: [chain.config(mistake())] })
  expect(await offered(tw)).toContain(cause)
  await expect(tw.watch()).rejects.toThrow(cause)
})

const LOCAL = ['local USDC', 'local ETH']
const OTHER = ['other USDC', 'other ETH']

test.each(DATABASES)(
  'on %s, a chain that has been checked is still offered while it is down',
  async (database) => {
    const tw = await startTillwatch({ database, chains: [chain.config(), other.config()] })
    expect(await offered(tw)).toHaveLength(4)
    await tw.restart({ chains: [chain.config(DOWN), other.config(DOWN)] })
    expect(await offered(tw)).toHaveLength(4)
  },
)

describe('while a chain that was never checked is down', () => {
  const start = () => startTillwatch({ chains: [chain.config(), other.config(DOWN)] })

  test('a chain where the treasury has no code is not offered', async () => {
    expect(await offered(await start())).toMatch(
      /^503 .*on local, the treasury could not be checked on other, and has no code on this chain/,
    )
  })

  test.each([
    ['has sent a transaction', 'anvil_setNonce', '0x1'],
    ['is a contract there', 'anvil_setCode', ACCEPTS_ALL],
  ])('a chain is offered if the treasury %s', async (_, method, value) => {
    await chain.rpc(method, TREASURY, value)
    expect(await offered(await start())).toEqual(LOCAL)
  })
})

test("a new treasury does not inherit the old one's checks", async () => {
  const tw = await onBoth()
  expect(await offered(tw)).toHaveLength(4)
  await tw.restart({ chains: [chain.config(), other.config(DOWN)] })
  const treasury = TREASURY.replace(/1$/, '2')
  await tw.admin.ok('POST', `/v1/admin/merchants/${tw.merchant.id}/treasury`, {
    treasury,
    reason: 'New',
  })
  expect(await offered(tw)).toMatch(/^503 .*could not be checked on other/)
})

describe.each([
  ['this format', async () => undefined],
  ['format 2', asFormat2],
])('with checks stored by %s', (_, age) => {
  test.each([
    [
      'is down, with other assets',
      () => [other.config({ ...DOWN, assets: other.config().assets.slice(0, 1) })],
      ['other USDC'],
    ],
    ['has been removed', () => [], /^503 .*is a contract on the removed chain 31338/],
  ])('a contract treasury is remembered when its chain %s', async (_, home, expected) => {
    await other.rpc('anvil_setCode', TREASURY, ACCEPTS_ALL)
    const tw = await onBoth()
    expect(await offered(tw)).toEqual(OTHER)
    await age(tw)
    await tw.restart({ chains: [chain.config(), ...home()] })
    expect(await offered(tw)).toEqual(
      Array.isArray(expected) ? expected : expect.stringMatching(expected),
    )
  })

  test('an unused plain wallet goes on selling when a chain is removed', async () => {
    const tw = await onBoth()
    await offered(tw)
    await age(tw)
    await tw.restart({ chains: [chain.config()] })
    expect(await offered(tw)).toEqual(LOCAL)
  })
})

test('a token that is added during an outage is not offered until it has been checked', async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  await offered(tw)
  const assets = [...chain.config().assets, stablecoin('DAI', await chain.deployToken('DAI', 18))]
  await tw.restart({ chains: [chain.config({ ...DOWN, assets })] })
  expect(await offered(tw)).toEqual(LOCAL)
})

test.each([
  ['a restart', (tw) => tw.restart()],
  ['a quiet hour', (tw) => tw.advance(HOUR)],
])('a contract that has been deployed since the last check counts after %s', async (_, wait) => {
  const tw = await onBoth()
  expect(await offered(tw)).toHaveLength(4)
  await other.rpc('anvil_setCode', TREASURY, ACCEPTS_ALL)
  await wait(tw)
  expect(await offered(tw)).toEqual(OTHER)
})

test('money on a chain where a contract treasury is missing is swept from nowhere until it is deployed', async () => {
  await other.rpc('anvil_setCode', TREASURY, ACCEPTS_ALL)
  const tw = await startSweeping(chain, { chains: [chain.config(), other.config()] })
  const { id: invoiceId, depositAddress } = await tw.merchant.createInvoice()
  await chain.pay(chain.usdc, depositAddress, usd(1_000))
  await tw.merchant.ok('POST', `/v1/invoices/${invoiceId}/cancel`, {})
  await runToDepth(tw, chain, 1)

  for (const home of [[other.config()], [other.config(DOWN)], []]) {
    await tw.restart({ chains: [chain.config(), ...home] })
    const client = tw.context.evmClients.get('local')
    const problems = [expect.stringMatching(/is a contract on .*, and has no code on local/)]
    expect(await requestSweep(tw)).toEqual({ transactionIds: [], unsigned: [], problems })
    expect(await planWalletSweep(tw.context, 'local')).toMatchObject({ transactions: [], problems })
    await sweepIfEconomical(tw.context, client, 10_000)
    const recovery = planRecovery(tw.context, client, {
      invoiceId,
      tokenAddress: chain.usdc,
      force: false,
    })
    await expect(recovery).rejects.toThrow('is a contract on')
    expect(await operatorTransactions(tw)).toEqual([])
  }

  await chain.rpc('anvil_setCode', TREASURY, ACCEPTS_ALL)
  await sweepIfEconomical(tw.context, tw.context.evmClients.get('local'), 10_000)
  await runToDepth(tw, chain, 2)
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(1_000))
})

test('a sweep waits for a chain that cannot say whether the treasury is a contract', async () => {
  const tw = await startSweeping(chain)
  await chain.pay(chain.usdc, (await tw.merchant.createInvoice()).depositAddress, usd(10))
  await runToDepth(tw, chain, 1)
  await tw.restart({ chains: [chain.config(), other.config(DOWN)] })
  expect((await requestSweep(tw)).problems).toEqual([
    expect.stringContaining('could not be checked on other'),
  ])
  await tw.restart({ chains: [chain.config(), other.config()] })
  expect((await requestSweep(tw)).transactionIds).toHaveLength(2)
})

test('a chain whose watcher has failed for minutes is left off invoices that have another way to pay', async () => {
  const proxy = await startRpcProxy(other)
  const flaky = other.config({ rpcUrls: [proxy.url] })
  const { tw } = await startWithStripe({ chains: [chain.config(), flaky] })
  const watch = () => reportingOutages(tw.context, 'other', () => tw.watch('other'))()
  expect(await offered(tw)).toHaveLength(4)
  const outage = proxy.fault(ANY, HANG_UP)
  await expect(watch()).rejects.toThrow()
  await tw.advance(60_000)
  expect(await offered(tw)).toHaveLength(4)
  await tw.advance(90_000)
  expect(await offered(tw)).toEqual(LOCAL)

  await tw.restart({ chains: [flaky] })
  expect(await tw.merchant.createInvoice()).toMatchObject({ methods: ['card'] })
  expect(await offered(tw, { methods: ['crypto'] })).toEqual(OTHER)
  outage.end()
  await watch()
  expect(await offered(tw)).toEqual(OTHER)
})
