import { getAddress, parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { TREASURY, usd, useChain } from '../../../../support/chain.ts'
import { balanceOf, STRANGER } from '../../../../support/contracts.ts'
import { runToDepth } from '../../../../support/operator.ts'
import { startPaying } from '../../../../support/paying.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { accountsIn, problemsIn } from '../../../back-office/ledger/setup.ts'
import {
  operatorTransactions,
  payInvoices,
  requestSweep,
  sendUnsigned,
  stablecoin,
  startSweeping,
  sweepByHand,
} from './setup.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  test('tokens and coin are swept in a batch each after one deployment, however often it is asked', async () => {
    const tw = await startSweeping(chain, { database })
    await payInvoices(tw, chain, chain.usdc, [usd(10), usd(500)])
    const [inCoin] = await payInvoices(tw, chain, null, [parseEther('20')])
    const [first, second] = await Promise.all([requestSweep(tw), requestSweep(tw)])
    expect(second).toEqual(first)
    await runToDepth(tw, chain, 3)

    const sent = await operatorTransactions(tw)
    expect(sent.map((tx) => [tx.purpose, tx.subjectIds.length, tx.state]).sort()).toEqual([
      ['deploy', 0, 'succeeded'],
      ['sweep', 1, 'succeeded'],
      ['sweep', 2, 'succeeded'],
    ])
    expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(510))
    expect(await accountsIn(tw, 'USDC')).toEqual({ received: -usd(510), treasury: usd(510) })
    const gas = parseEther('100') - (await balanceOf(chain, null, tw.operator))
    expect(await accountsIn(tw, 'ETH')).toEqual({
      received: -parseEther('20'),
      treasury: parseEther('20'),
      gas,
      operator_wallet: -gas,
    })
    expect(await problemsIn(tw)).toEqual([])

    await chain.pay(chain.usdc, inCoin.depositAddress, usd(1))
    await tw.sync()
    expect((await requestSweep(tw)).transactionIds).toEqual([])
    await runToDepth(tw, chain, 1)
    expect((await requestSweep(tw)).transactionIds).toHaveLength(1)
  })

  test('only an admin changes a treasury, on the record, and older invoices are still swept to the old one', async () => {
    const tw = await startSweeping(chain, { database })
    const older = await tw.merchant.createInvoice()
    const path = `/v1/admin/merchants/${tw.merchant.id}/treasury`
    const change = { treasury: getAddress(STRANGER), reason: 'A new wallet' }
    expect((await tw.merchant.post(path, change)).status).toBe(403)
    expect((await tw.merchant.call('PATCH', '/v1/merchant', { treasury: STRANGER })).status).toBe(
      422,
    )
    expect((await tw.admin.post(path, { treasury: STRANGER })).status).toBe(422)
    await tw.admin.ok('POST', path, change)
    expect((await tw.admin.ok('GET', '/v1/admin/alerts')).data).toMatchObject([
      { kind: 'treasury_changed', message: expect.stringContaining(change.treasury) },
    ])
    expect((await tw.admin.ok('GET', '/v1/admin/audit-log')).data).toMatchObject([
      {
        action: 'changeTreasury',
        adminId: tw.admin.id,
        subjectId: tw.merchant.id,
        reason: change.reason,
        details: { treasury: change.treasury },
      },
    ])

    await chain.pay(chain.usdc, older.depositAddress, usd(10))
    await payInvoices(tw, chain, chain.usdc, [usd(11)])
    await requestSweep(tw)
    await runToDepth(tw, chain, 3)
    expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
    expect(await balanceOf(chain, chain.usdc, STRANGER)).toBe(usd(11))
    expect(await accountsIn(tw, 'USDC')).toEqual({ received: -usd(21), treasury: usd(21) })
    expect(await problemsIn(tw)).toEqual([])
  })
})

test('51 addresses are swept in two batches', async () => {
  const tw = await startSweeping(chain)
  await payInvoices(tw, chain, chain.usdc, Array(51).fill(usd(10)))
  await requestSweep(tw)
  await runToDepth(tw, chain, 2)
  const sent = await operatorTransactions(tw)
  expect(sent.map(({ subjectIds }) => subjectIds.length)).toEqual([0, 50, 1])
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(510))
})

test('a token that refuses every transfer, and one that reverts on every call, hold up no other', async () => {
  const refusing = await chain.deployToken('NO', 6, 'RefusingToken')
  const broken = await chain.deployToken('DEAD', 6)
  const tokens = { NO: refusing, DEAD: broken, USDC: chain.usdc }
  const assets = Object.entries(tokens).map(([symbol, address]) => stablecoin(symbol, address))
  const tw = await startSweeping(chain, { assets })
  for (const token of Object.values(tokens)) await payInvoices(tw, chain, token, [usd(10)])
  await chain.rpc('anvil_setCode', broken, '0x60006000fd')
  await chain.mine()

  expect((await requestSweep(tw)).problems).toEqual([expect.stringMatching(/^DEAD is left/)])
  await runToDepth(tw, chain, 3)
  expect(await accountsIn(tw, 'USDC')).toEqual({ received: -usd(10), treasury: usd(10) })
  expect(await accountsIn(tw, 'NO')).toEqual({ received: -usd(10), deposits: usd(10) })
})

describe.each(DATABASES)('on %s', (database) => {
  test("another wallet's sweep of token and coin is booked, follows a reorg, and moves no invoice", async () => {
    const { tw, address, seen, path } = await startPaying({ database, chains: [chain.config()] })
    const coin = parseEther('0.002')
    await chain.pay(chain.usdc, address, usd(4))
    await chain.pay(null, address, coin)
    await runToDepth(tw, chain, 1)
    const story = async () => {
      const { status, amountReceived, transfers, exceptions } = await seen()
      return [status, amountReceived, transfers.map((t) => t.status), exceptions, await path()]
    }
    const before = await story()
    async function expectMoneyIn(account) {
      expect(await story()).toEqual(before)
      expect(await accountsIn(tw, 'USDC')).toEqual({ received: -usd(4), [account]: usd(4) })
      expect(await accountsIn(tw, 'ETH')).toEqual({ received: -coin, [account]: coin })
      expect(await problemsIn(tw)).toEqual([])
    }

    const firstBlock = (await chain.head()) + 1
    const { unsigned } = await requestSweep(tw)
    expect(unsigned.map(({ description }) => description.split(' to ')[0])).toEqual([
      'Deploy the deposit factory',
      'Sweep 4 USDC from 1 address',
      'Sweep 0.002 ETH from 1 address',
    ])
    await sendUnsigned(chain, unsigned)
    await expectMoneyIn('deposits')
    await chain.mine(2)
    await expectMoneyIn('treasury')
    expect((await requestSweep(tw)).unsigned).toEqual([])

    await chain.reorgFrom(firstBlock)
    await expectMoneyIn('deposits')
    await sweepByHand(tw, chain)
    await expectMoneyIn('treasury')
    expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(4))
    expect(await balanceOf(chain, null, TREASURY)).toBe(coin)
  })
})
