import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { runToDepth } from '../../support/operator.ts'
import { startPaying } from '../../support/paying.ts'
import { scratchFolder } from '../../support/storage.ts'
import { commandsFor } from '../money-setup.ts'

const chain = useChain()

async function startPaid() {
  const invoice = { reference: '=1+1 café' }
  const paying = await startPaying({ invoice, chains: [chain.config()] })
  await chain.pay(chain.usdc, paying.address, usd(10))
  await runToDepth(paying.tw, chain, 1)
  return { ...paying, run: commandsFor(paying.tw, chain.config()) }
}

test('ledger verify exits with 0 when all is well, and otherwise with 1 and each problem', async () => {
  const { tw, invoice, run } = await startPaid()
  expect(await run(['ledger', 'verify', '--json'])).toMatchObject({
    code: 0,
    json: { ok: true, invoices: 1, postings: 1, problems: [] },
  })

  const address = `0x${'a'.repeat(40)}`
  await tw.context.db.transaction(async ({ sql, tables }) =>
    sql.update(tables.invoices).set({ address }),
  )
  const { code, stdout } = await run(['ledger', 'verify', '--chain'])
  expect(code).toBe(1)
  expect(stdout).toMatch(new RegExp(`^${invoice.id}: its address holds 0 .*\nThe ledger is NOT`))
})

test('ledger export prints or saves a file for Excel, and overwrites none', async () => {
  const { tw, run } = await startPaid()
  const file = join(scratchFolder(), 'ledger.csv')
  const filters = ['--merchant', tw.merchant.id, '--from', '2020-01-01']
  expect((await run(['ledger', 'export', ...filters, '--out', file])).code).toBe(0)
  const again = await run(['ledger', 'export', '--out', file])
  expect(again).toMatchObject({ code: 1, stderr: expect.stringMatching(/exists already/) })

  const [header, line, end] = readFileSync(file, 'utf8').split('\r\n')
  expect(header).toMatch(/^\uFEFFtime,kind,reversal,/)
  expect(line).toMatch(
    /,receipt,no,deposits,received,local,USDC,10,10 USDC,10.00,USD,.*,'=1\+1 café,0x/,
  )
  expect(end).toBe('')
  expect((await run(['ledger', 'export', '--before', '2020-01-01'])).stdout).toBe(`${header}\r\n`)
})

test('ledger review opens the exception that an invoice lacks, and is audited', async () => {
  const { tw, invoice, run } = await startPaid()
  await tw.context.db.transaction(async ({ sql, tables }) =>
    sql.update(tables.invoices).set({ status: 'refunded' }),
  )
  expect((await run(['ledger', 'verify'])).stdout).toContain('10.00 USD is still in hand')
  const { stdout } = await run(['ledger', 'review', invoice.id, '--reason', 'Upgraded'])
  expect(stdout).toMatch(/is refunded. Open exceptions: refund_due \(exc_/)
  expect((await run(['ledger', 'verify'])).code).toBe(0)
  expect((await tw.admin.ok('GET', '/v1/admin/audit-log')).data).toMatchObject([
    { action: 'reviewInvoice', subjectId: invoice.id, reason: 'Upgraded' },
  ])
  expect(await run(['ledger', 'review', 'inv_1'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No such invoice'),
  })
})
