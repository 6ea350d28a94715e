import { describe, expect, test } from 'vitest'
import { startPatient } from '../../../cli/doctor/setup.ts'
import { TREASURY, usd, useChain } from '../../../support/chain.ts'
import { balanceOf } from '../../../support/contracts.ts'
import { runToDepth } from '../../../support/operator.ts'
import { startTillwatch } from '../../../support/server.ts'
import { coin } from '../../../watcher/setup.ts'
import { CUSTOMER } from '../../payments/refunds/setup.ts'
import {
  payInvoices,
  requestSweep,
  stablecoin,
  startSweeping,
} from '../../rails/evm/sweeps/setup.ts'
import { accountsIn, problemsIn } from '../ledger/setup.ts'
import { alertsOf } from '../monitoring/setup.ts'
import { asFormat2, offered, optionsOf, passDeadline, REVERTS } from './setup.ts'

const chain = useChain()

const ETH = { symbol: 'ETH', native: true, decimals: 18 }
const usdc = () => stablecoin('USDC', chain.usdc)
const configure = (tw, assets) => tw.restart({ chains: [chain.config({ assets })] })

describe('an asset that leaves the configuration', () => {
  test.each([
    ['USDC', 'sqlite', 'this format'],
    ['USDC', 'postgres', 'format 2'],
    ['ETH', 'sqlite', 'format 2'],
  ])(
    '%s on %s from %s is not asked for, but is counted, swept and refunded',
    async (symbol, database, format) => {
      const [token, amount, kept] =
        symbol === 'USDC' ? [chain.usdc, usd(10), ETH] : [null, coin(10), usdc()]
      const tw = await startSweeping(chain, { database })
      const invoice = await tw.merchant.createInvoice()
      if (format === 'format 2') await asFormat2(tw)
      await configure(tw, [kept])
      expect(await offered(tw)).toEqual([`local ${kept.symbol}`])
      expect(optionsOf(await tw.merchant.invoice(invoice))).toEqual([`local ${kept.symbol}`])

      await chain.pay(token, invoice.depositAddress, amount)
      await passDeadline(tw, chain)
      expect(await tw.merchant.invoice(invoice)).toMatchObject({
        status: 'paid',
        amountReceived: '10.00',
      })
      await requestSweep(tw)
      const refund = await tw.admin.ok('POST', `/v1/admin/invoices/${invoice.id}/refunds`, {
        reason: 'Returned',
        destination: CUSTOMER,
      })
      await tw.admin.ok('POST', `/v1/admin/refunds/${refund.id}/send`, {})
      await runToDepth(tw, chain, 3)
      expect(await balanceOf(chain, token, TREASURY)).toBe(amount)
      expect(await balanceOf(chain, token, CUSTOMER)).toBe(amount)
      expect(await accountsIn(tw, symbol)).toMatchObject({ treasury: amount })
      expect(await problemsIn(tw)).toEqual([])
    },
  )

  test('keeps the peg that its quotes show, when format 2 stored none', async () => {
    const token = await chain.deployToken('OWN', 6)
    const tw = await startTillwatch({
      chains: [chain.config({ assets: [stablecoin('OWN', token), ETH] })],
    })
    const invoice = await tw.merchant.createInvoice()
    await asFormat2(tw)
    await configure(tw, [ETH])
    await passDeadline(tw, chain)
    await chain.pay(token, invoice.depositAddress, usd(7))
    await runToDepth(tw, chain, 1)
    const { sql, tables } = tw.context.db
    expect((await sql.select().from(tables.transfers)).map(({ price }) => `${price}`)).toEqual([
      '1',
    ])
  })

  test('is still swept if it was only received, and is dropped if it was never used', async () => {
    const [dai, unused] = [await chain.deployToken('DAI', 6), await chain.deployToken('NO', 6)]
    const tw = await startSweeping(chain)
    const invoice = await tw.merchant.createInvoice()
    await configure(tw, [usdc(), ETH, stablecoin('DAI', dai), stablecoin('NO', unused)])
    await chain.pay(dai, invoice.depositAddress, usd(3))
    await runToDepth(tw, chain, 1)
    await configure(tw, [usdc(), ETH])
    expect(tw.context.chains.get('local').assets.map(({ symbol }) => symbol)).toEqual([
      'USDC',
      'ETH',
      'DAI',
    ])
    await requestSweep(tw)
    await runToDepth(tw, chain, 2)
    expect(await accountsIn(tw, 'DAI')).toMatchObject({ treasury: usd(3) })
  })
})

test('when a symbol moves to another address, each invoice is paid by the token that it offered', async () => {
  const successor = await chain.deployToken('USDC', 18)
  const tw = await startSweeping(chain)
  const before = await tw.merchant.createInvoice()
  await configure(tw, [stablecoin('USDC', successor, 18)])
  const after = await tw.merchant.createInvoice()
  expect(after.paymentOptions.map(({ tokenAddress }) => tokenAddress.toLowerCase())).toEqual([
    successor,
  ])
  await chain.pay(chain.usdc, before.depositAddress, usd(10))
  await chain.pay(successor, after.depositAddress, 10n ** 19n)
  await runToDepth(tw, chain, 1)
  for (const invoice of [before, after])
    expect(await tw.merchant.invoice(invoice)).toMatchObject({
      status: 'paid',
      amountReceived: '10.00',
    })
  expect(await problemsIn(tw)).toEqual([])
})

test("a new symbol and peg change neither an invoice's quote nor what it has received", async () => {
  const tw = await startSweeping(chain)
  const [invoice] = await payInvoices(tw, chain, chain.usdc, [usd(4)])
  await configure(tw, [{ ...usdc(), symbol: 'EURC', peg: 'EUR' }, ETH])
  await chain.pay(chain.usdc, invoice.depositAddress, usd(6))
  await runToDepth(tw, chain, 1)
  expect(await tw.merchant.invoice(invoice)).toMatchObject({
    status: 'paid',
    amountReceived: '10.00',
  })
  expect(await problemsIn(tw)).toEqual([])
})

describe.each([
  ['reverts', REVERTS],
  ['has no code', '0x'],
])('a token that %s', (_, code) => {
  test.each(['without', 'after'])('stops only itself, %s a restart', async (when) => {
    const bad = await chain.deployToken('BAD', 6)
    const working = await chain.rpc('eth_getCode', bad, 'latest')
    const tw = await startSweeping(chain, { assets: [stablecoin('BAD', bad), usdc(), ETH] })
    const alerts = alertsOf(tw)
    const [stuck] = await payInvoices(tw, chain, bad, [usd(10)])
    const [unpaid, paid] = [await tw.merchant.createInvoice(), await tw.merchant.createInvoice()]
    await chain.rpc('anvil_setCode', bad, code)
    if (when === 'after') await tw.restart()

    await chain.pay(chain.usdc, paid.depositAddress, usd(10))
    await passDeadline(tw, chain)
    expect((await tw.merchant.invoice(paid)).status).toBe('paid')
    expect((await tw.merchant.invoice(unpaid)).status).toBe('expired')
    expect(await offered(tw)).toEqual(['local USDC', 'local ETH'])
    expect(await alerts.firing('token_failing')).toMatchObject([{ subjectId: `local:${bad}` }])
    expect((await requestSweep(tw)).problems).toEqual([expect.stringMatching(/^BAD is left/)])
    await runToDepth(tw, chain, 2)
    expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
    expect(await problemsIn(tw)).toEqual([expect.stringMatching(`^${stuck.id}: .*refuses to tell`)])

    await chain.rpc('anvil_setCode', bad, working)
    await passDeadline(tw, chain)
    expect(await offered(tw)).toHaveLength(3)
    expect(await alerts.onceCalm('token_failing')).toEqual([])
  })

  test('is named by the doctor, and by no other check', async () => {
    const { examine } = await startPatient({ chains: [chain.config()] })
    await chain.rpc('anvil_setCode', chain.usdc, code)
    expect(await examine()).toMatchObject({
      'local rpc 1 decimals': expect.stringMatching(/^problem: .*USDC contract/),
      'local rpc 1 balances': expect.stringMatching(/^ok/),
      'local watcher': expect.stringMatching(/^ok/),
    })
  })
})

test('a token that could not confirm its decimals is never recorded with wrong ones', async () => {
  const dai = await chain.deployToken('DAI', 18)
  const working = await chain.rpc('eth_getCode', dai, 'latest')
  await chain.rpc('anvil_setCode', dai, REVERTS)
  const tw = await startSweeping(chain, { assets: [usdc(), stablecoin('DAI', dai, 6)] })
  const invoice = await tw.merchant.createInvoice()
  expect(optionsOf(invoice)).toEqual(['local USDC'])
  await chain.rpc('anvil_setCode', dai, working)
  await chain.pay(dai, invoice.depositAddress, 10n ** 18n)
  await expect(tw.watch()).rejects.toThrow('DAI has 18 decimals, not 6')

  await configure(tw, [usdc(), stablecoin('DAI', dai, 18)])
  await tw.sync()
  expect((await tw.merchant.invoice(invoice)).transfers).toMatchObject([{ amount: '1' }])
})
