import { zeroHash } from 'viem'
import { describe, expect, test } from 'vitest'
import { insertRow, updateRow } from '../../../../src/db/queries/rows.ts'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { usd, useChain } from '../../../support/chain.ts'
import { runToDepth } from '../../../support/operator.ts'
import { startPaying } from '../../../support/paying.ts'
import { freePort } from '../../../support/processes.ts'
import { DATABASES } from '../../../support/storage.ts'
import { ledgerRows, problemsIn, startWithHistory } from './setup.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  test('honest books pass, and each record that is changed behind the ledger is named', async () => {
    const { tw, invoice, refund } = await startWithHistory(chain, { database })
    const { db } = tw.context
    expect(await verifyLedger(tw.context, { againstChain: true })).toEqual({
      invoices: 1,
      postings: 5,
      problems: [],
    })

    /** The problems while a table's first row is changed. */
    async function tampered(table, changes) {
      const [row] = await db.sql.select().from(db.tables[table])
      await db.transaction((tx) => updateRow(tx, table, row.id, changes))
      const problems = await problemsIn(tw)
      await db.transaction((tx) => updateRow(tx, table, row.id, row))
      return problems
    }
    const usdc = `local:${chain.usdc}`
    const differs = (account, booked, due) =>
      `${invoice.id}: ${account} in ${usdc} is ${usd(booked)} in the ledger, and ${usd(due)} by the records`

    expect((await tampered('transfers', { amountBaseUnits: usd(11) })).sort()).toEqual([
      differs('deposits', 0, 1),
      differs('received', -10, -11),
    ])
    expect((await tampered('outflows', { recipient: chain.usdc })).sort()).toEqual([
      differs('lost', 0, 10),
      differs('treasury', 10, 0),
    ])
    expect((await tampered('refunds', { amountBaseUnits: usd(11) })).sort()).toEqual([
      `${invoice.id}: 1.00 USD more has gone out than is left, and no exception says so`,
      differs('admin_wallet', -4, -11),
      differs('refunded', 4, 11),
    ])
    expect(await tampered('refunds', { txHash: zeroHash })).toEqual([
      `${invoice.id}: refund ${refund.id} is completed, but local does not show ${zeroHash} as sent`,
    ])
    expect(await tampered('invoices', { amountMinorUnits: 1001n })).toEqual([
      `${invoice.id}: it is paid, but its transfers do not cover it`,
    ])
    expect(await tampered('invoices', { amountMinorUnits: 1001n, forced: true })).toEqual([])
    expect(await tampered('operatorTransactions', { fee: 1n })).toContainEqual(
      expect.stringMatching(/^otx_\w+: gas in local:native is \d+ in the ledger, and 1 by/),
    )
  })

  test('ledger rows cannot be changed or deleted, and each forged one is named', async () => {
    const { tw, invoice, address } = await startPaying({ database, chains: [chain.config()] })
    await chain.pay(chain.usdc, address, usd(10))
    await runToDepth(tw, chain, 1)
    const { db } = tw.context
    const rows = await ledgerRows(tw)
    for (const change of [
      ({ sql, tables }) => sql.update(tables.ledger).set({ amount: 1n }),
      ({ sql, tables }) => sql.delete(tables.ledger),
    ]) {
      const error = await db.transaction(async (tx) => change(tx)).catch((error) => error)
      expect((error.cause ?? error).message).toBe('ledger is append-only')
    }
    expect(await ledgerRows(tw)).toEqual(rows)

    const [debit, credit] = rows.map(({ sequence, ...row }) => row)
    const forged = {
      lone: [debit],
      elsewhere: [{ ...debit, account: 'gas' }, credit],
      backwards: [debit, credit].map((row) => ({ ...row, isReversal: true })),
      mixed: [debit, { ...credit, unit: 'local:native' }],
      novel: [debit, credit].map((row) => ({ ...row, kind: 'gift' })),
      stray: [
        { ...debit, invoiceId: 'inv_gone' },
        { ...credit, invoiceId: null, sourceId: 'otx_gone' },
      ],
    }
    for (const [postingId, lines] of Object.entries(forged)) {
      for (const line of lines)
        await db.transaction((tx) => insertRow(tx, 'ledger', { ...line, postingId }))
    }
    expect(await problemsIn(tw)).toEqual(
      expect.arrayContaining([
        `${invoice.id}: posting lone sums to 10000000, not to zero`,
        `${invoice.id}: posting elsewhere must debit deposits and credit received`,
        `${invoice.id}: posting backwards must debit received and credit deposits`,
        `${invoice.id}: posting mixed mixes kinds or assets`,
        `${invoice.id}: posting novel is of the unknown kind "gift"`,
        'Ledger row 12 names the unknown invoice inv_gone',
        'Ledger row 13 names the unknown operator transaction otx_gone',
      ]),
    )
  })

  test('the books agree at every moment while payments are being recorded', async () => {
    const { tw, address } = await startPaying({ database, chains: [chain.config()] })
    const problems = []
    for (let count = 0; count < 12; count++) {
      // While it mines, anvil can answer for one block with the next one's balances.
      await chain.pay(chain.usdc, address, usd(1))
      let isBusy = true
      const recording = tw.watch().finally(() => {
        isBusy = false
      })
      while (isBusy) problems.push(...(await problemsIn(tw)))
      await recording
    }
    expect(problems).toEqual([])
    expect((await verifyLedger(tw.context)).postings).toBe(10)
  })

  test('an invoice beyond the first page is checked too', async () => {
    const { tw, invoice } = await startPaying({ database, chains: [chain.config()] })
    await tw.context.db.transaction(async (tx) => {
      const [row] = await tx.sql.select().from(tx.tables.invoices)
      for (let copy = 0; copy < 260; copy++) {
        const address = `0x${`${copy}`.padStart(40, 'a')}`
        await insertRow(tx, 'invoices', { ...row, id: `${row.id}${copy}`, address })
      }
      await updateRow(tx, 'invoices', row.id, { status: 'paid' })
    })
    expect(await verifyLedger(tw.context)).toEqual({
      invoices: 261,
      postings: 0,
      problems: [`${invoice.id}: it is paid, but its transfers do not cover it`],
    })
  })
})

test('money that no record explains, and a chain that is down, show only against the chain', async () => {
  const { tw, invoice, address } = await startPaying({ chains: [chain.config()] })
  await chain.rpc('anvil_dealERC20', address, chain.usdc, '0x7')
  await runToDepth(tw, chain, 1)
  expect(await problemsIn(tw)).toEqual([
    `${invoice.id}: its address holds 7 of local:${chain.usdc} at block ${await chain.head()}, and 0 by the ledger`,
  ])

  await tw.restart({
    chains: [chain.config({ rpcUrls: [`http://127.0.0.1:${await freePort()}`] })],
  })
  expect(await problemsIn(tw)).toEqual([expect.stringMatching(/^local could not be checked: /)])
  expect((await verifyLedger(tw.context)).problems).toEqual([])
})
