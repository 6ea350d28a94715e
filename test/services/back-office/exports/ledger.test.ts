import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { insertRow } from '../../../../src/db/queries/rows.ts'
import {
  EXPORT_COLUMNS,
  exportLedger,
  ledgerCsv,
} from '../../../../src/services/back-office/exports/ledger.ts'
import { usd, useChain } from '../../../support/chain.ts'
import { runToDepth } from '../../../support/operator.ts'
import { MINUTE_MS, startPaying } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'
import { sweepByHand } from '../../rails/evm/sweeps/setup.ts'
import { ledgerRows, startWithHistory } from '../ledger/setup.ts'

const chain = useChain()

async function collect(items) {
  const all = []
  for await (const item of items) all.push(item)
  return all
}

const linesOf = (tw, filter = {}) => collect(exportLedger(tw.context.db, filter))

describe.each(DATABASES)('on %s', (database) => {
  test('each posting is one line with its value when paid, and lines are picked by merchant and time', async () => {
    const { tw, invoice, payment, refund } = await startWithHistory(chain, {
      database,
      invoice: { amount: '9.09', currency: 'EUR', reference: 'order 7' },
    })
    const lines = await linesOf(tw)
    const ofKind = (kind) => lines.filter((line) => line.kind === kind)
    expect(lines).toHaveLength(5)
    expect(lines[0]).toEqual({
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      kind: 'receipt',
      reversal: 'no',
      debit: 'deposits',
      credit: 'received',
      chain: 'local',
      asset: 'USDC',
      amount: '10',
      amount_text: '10 USDC',
      fiat_value: '9.09',
      fiat_currency: 'EUR',
      fiat_basis: 'price at payment',
      merchant: tw.merchant.id,
      invoice: invoice.id,
      reference: 'order 7',
      transaction: payment.transactionHash,
      posting: expect.stringMatching(/^pst_/),
    })
    expect(ofKind('sweep')).toMatchObject([{ debit: 'treasury', fiat_value: '9.09' }])
    expect(ofKind('admin_refund')).toMatchObject([
      { fiat_value: '4.00', transaction: refund.txHash },
    ])
    const gas = { asset: 'ETH', fiat_value: '', fiat_basis: 'none: gas is not priced' }
    expect(ofKind('gas')).toMatchObject([gas, gas])

    const merchants = lines.filter(({ merchant }) => merchant !== '')
    expect(merchants).toHaveLength(4)
    expect(await linesOf(tw, { merchantId: tw.merchant.id })).toEqual(merchants)
    const lastMs = Date.parse(lines[4].time)
    expect(await linesOf(tw, { fromMs: lastMs })).toEqual(lines.slice(4))
    expect(await linesOf(tw, { beforeMs: lastMs })).toEqual(lines.slice(0, 4))
  })

  test('a reversal swaps its accounts, and no line is lost between pages', async () => {
    const { tw, address } = await startPaying({ database, chains: [chain.config()] })
    const { blockNumber } = await chain.pay(chain.usdc, address, usd(10))
    await runToDepth(tw, chain, 1)
    await chain.reorgFrom(Number(blockNumber))
    await tw.sync()
    const { sequence, ...debit } = (await ledgerRows(tw))[0]
    await tw.context.db.transaction(async (tx) => {
      for (let copy = 0; copy < 1_000; copy++)
        await insertRow(tx, 'ledger', { ...debit, postingId: `${copy}` })
    })
    const [, reversal, ...copies] = await linesOf(tw)
    expect(reversal).toMatchObject({
      reversal: 'yes',
      debit: 'received',
      credit: 'deposits',
      amount: '10',
      fiat_value: '10.00',
    })
    expect(copies.map(({ posting }) => Number(posting))).toEqual([...Array(1_000).keys()])
  })
})

test('each sweep is valued at the price of the payments that it moved, even one priced late', async () => {
  const { tw, address } = await startPaying({ chains: [chain.config()] })
  await chain.pay(null, address, parseEther('0.005'))
  await runToDepth(tw, chain, 1)
  await sweepByHand(tw, chain)

  await tw.restart({ rates: { providers: [] } })
  await tw.advance(24 * 60 * MINUTE_MS, chain)
  await chain.pay(null, address, parseEther('1.000000000000000001'))
  await runToDepth(tw, chain, 1)
  expect((await linesOf(tw)).at(-1).fiat_basis).toBe('none: no rate was recorded')
  await tw.restart({ rates: { fixed: { 'ETH/USD': '3000' } } })
  await tw.advance(2 * MINUTE_MS, chain)
  await tw.sync()
  await sweepByHand(tw, chain)

  expect((await linesOf(tw)).map((l) => [l.kind, l.amount, l.fiat_value])).toEqual([
    ['receipt', '0.005', '10.00'],
    ['sweep', '0.005', '10.00'],
    ['receipt', '1.000000000000000001', '3000.00'],
    ['sweep', '1.000000000000000001', '3000.00'],
  ])
})

test.each([
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  [' =1+1', "' =1+1"],
  ['＝1+1', "'＝1+1"],
  ['a;=1+1;b', `"a;'=1+1;b"`],
  ['a\n=1+1', `"a\n'=1+1"`],
  ['say "hi", twice', '"say ""hi"", twice"'],
  ['007', "'007"],
  ['12345678901234567890', "'12345678901234567890"],
  ['12E3', "'12E3"],
  ['1042', '1042'],
  ['Заказ-7 注文', 'Заказ-7 注文'],
])('the reference %j reaches a spreadsheet as %j', async (reference, cell) => {
  const blank = Object.fromEntries(EXPORT_COLUMNS.map((column) => [column, '']))
  const [, line] = await collect(ledgerCsv([{ ...blank, reference }]))
  expect(line).toBe(`${','.repeat(14)}${cell},,\r\n`)
})
