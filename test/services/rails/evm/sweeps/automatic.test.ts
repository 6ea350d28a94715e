import { parseGwei, toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { sweepIfEconomical } from '../../../../../src/services/rails/evm/sweeps/automatic.ts'
import { TREASURY, usd, useChain } from '../../../../support/chain.ts'
import { balanceOf, write } from '../../../../support/contracts.ts'
import { runToDepth } from '../../../../support/operator.ts'
import { MINUTE_MS } from '../../../../support/paying.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { accountsIn, problemsIn } from '../../../back-office/ledger/setup.ts'
import { operatorTransactions, payInvoices, stablecoin, startSweeping } from './setup.ts'

const chain = useChain()

/** Runs a round, and gives the invoices of every sweep so far. */
async function round(tw, maxGasShareBps = 10_000) {
  await sweepIfEconomical(tw.context, tw.context.evmClients.get('local'), maxGasShareBps)
  return (await operatorTransactions(tw)).flatMap(({ subjectIds }) => subjectIds)
}

describe.each(DATABASES)('on %s', (database) => {
  test('a round takes what is worth its gas, and leaves an invoice that is still being paid', async () => {
    const tw = await startSweeping(chain, { database })
    const [small, large] = await payInvoices(tw, chain, chain.usdc, [usd(10), usd(1_000), usd(9)])
    // An address then costs about 3 USD.
    await chain.rpc('anvil_setNextBlockBaseFeePerGas', toHex(parseGwei('20')))
    await chain.mine()
    expect(await round(tw, 200)).toEqual([large.id])
    expect(await round(tw, 10_000)).toEqual([large.id, small.id])
  })

  test('a blocked address is passed over, reported, and tried again only after a day', async () => {
    const usdt = await chain.deployToken('USDT', 6, 'SilentToken')
    const tw = await startSweeping(chain, { database, assets: [stablecoin('USDT', usdt)] })
    const [blocked, free] = await payInvoices(tw, chain, usdt, [usd(10), usd(20)])
    await write(chain, usdt, 'setBlocked', [blocked.depositAddress, true])
    await round(tw)
    await runToDepth(tw, chain, 3)
    expect(await balanceOf(chain, usdt, TREASURY)).toBe(usd(20))
    expect(tw.logs.filter(({ msg }) => /could not empty/.test(msg))).toHaveLength(1)
    expect(await problemsIn(tw)).toEqual([])

    await write(chain, usdt, 'setBlocked', [blocked.depositAddress, false])
    await tw.advance(23 * 60 * MINUTE_MS, chain)
    expect((await round(tw)).sort()).toEqual([blocked.id, free.id])
    await tw.advance(60 * MINUTE_MS, chain)
    await round(tw)
    await runToDepth(tw, chain, 2)
    expect(await accountsIn(tw, 'USDT')).toEqual({ received: -usd(30), treasury: usd(30) })
  })
})

test('with no rate for the gas coin a round sweeps nothing, and says why', async () => {
  const tw = await startSweeping(chain, { rates: { providers: [] } })
  await payInvoices(tw, chain, chain.usdc, [usd(1_000)])
  expect(await round(tw)).toEqual([])
  expect(tw.logs.map(({ msg }) => msg)).toContainEqual(expect.stringMatching(/no ETH\/USD rate/))
})

test('a worker sweeps on its schedule, unless that is turned off', async () => {
  const sweeps = { automatic: false, intervalSeconds: 1 }
  const tw = await startSweeping(chain, { roles: ['api', 'worker'], sweeps })
  await payInvoices(tw, chain, chain.usdc, [usd(1_000)])
  // A worker's first round is at its start, and stopping waits for it.
  await tw.restart()
  await tw.restart()
  expect(await operatorTransactions(tw)).toEqual([])

  await tw.restart({ sweeps: { ...sweeps, automatic: true } })
  await expect
    .poll(() => chain.mine().then(() => balanceOf(chain, chain.usdc, TREASURY)))
    .toBe(usd(1_000))
})
