import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { runToDepth } from '../../../support/operator.ts'
import { openExceptions, startPaying } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'
import {
  accountsIn,
  ledgerRows,
  problemsIn,
  startWithHistory,
} from '../../back-office/ledger/setup.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  test('a receipt is booked at full depth, and reversed by new rows when a deep reorg takes it', async () => {
    const { tw, address, seen } = await startPaying({ database, chains: [chain.config()] })
    const { blockNumber } = await chain.pay(chain.usdc, address, usd(10))
    await tw.sync()
    expect([await ledgerRows(tw), await problemsIn(tw)]).toEqual([[], []])
    await runToDepth(tw, chain, 1)
    const booked = await ledgerRows(tw)
    expect(await accountsIn(tw, 'USDC')).toEqual({ deposits: usd(10), received: -usd(10) })

    await chain.reorgFrom(Number(blockNumber))
    const invoice = await seen()
    expect([invoice.status, openExceptions(invoice)]).toEqual(['paid', ['reorg_after_paid']])
    expect(await ledgerRows(tw)).toMatchObject([
      ...booked,
      { isReversal: true, account: 'deposits', amount: -usd(10) },
      { isReversal: true, account: 'received', amount: usd(10) },
    ])
    expect(await problemsIn(tw)).toEqual([])
  })

  test('dust and late money in an 18-decimal token are booked to the base unit', async () => {
    const dai = await chain.deployToken('DAI', 18)
    const assets = [{ symbol: 'DAI', address: dai, decimals: 18, peg: 'USD' }]
    const { tw, invoice, address, seen } = await startPaying({
      database,
      chains: [chain.config({ assets })],
    })
    await chain.pay(dai, address, 1n)
    await tw.merchant.ok('POST', `/v1/invoices/${invoice.id}/cancel`, {})
    await chain.pay(dai, address, parseEther('12345.678901234567890123'))
    await runToDepth(tw, chain, 1)

    const all = parseEther('12345.678901234567890124')
    expect(openExceptions(await seen())).toEqual(['late_payment'])
    expect(await accountsIn(tw, 'DAI')).toEqual({ deposits: all, received: -all })
    expect(await problemsIn(tw)).toEqual([])
  })
})

test('a refund of a payment that a reorg then takes is a loss in the books, not a fault in them', async () => {
  const { tw, payment, refund } = await startWithHistory(chain)
  const raw = await chain.rpc('eth_getRawTransactionByHash', refund.txHash)
  await chain.reorgFrom(Number(payment.blockNumber))
  // The refund is mined again at its own nonce, and the payment's nonce goes to something else.
  await chain.pay(null, chain.usdc.replace(/.$/, '0'), 0n)
  await chain.rpc('eth_sendRawTransaction', raw)
  await runToDepth(tw, chain)
  expect(await accountsIn(tw, 'USDC')).toEqual({ refunded: usd(4), admin_wallet: -usd(4) })
  expect(await problemsIn(tw)).toEqual([])
})
