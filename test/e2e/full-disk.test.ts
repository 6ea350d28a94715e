import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { expect, onTestFinished, test } from 'vitest'
import { subscribe } from '../services/back-office/webhooks/setup.ts'
import { apiClient } from '../support/api.ts'
import { usd, useChain } from '../support/chain.ts'
import { BIN, RUNNING } from '../support/cli.ts'
import { startProcess } from '../support/processes.ts'
import { startTillwatch } from '../support/server.ts'

const chain = useChain()

/** In blocks of 512 bytes. The write-ahead log reaches it before SQLite would empty the log. */
const FILE_SIZE_LIMIT = 3_500

/** The system refuses the built program's writes past a size. The server in this process looks on. */
async function serveOnSmallDisk(tw) {
  const { directory: cwd, database, webhooks } = tw.config
  const connection = new Sqlite(database)
  onTestFinished(() => void connection.close())
  const emptyLog = () => connection.pragma('wal_checkpoint(truncate)')[0].busy === 0
  const insertionPosition = () => expect.poll(emptyLog).toBe(true)
  await insertionPosition()

  const settings = {
    server: { port: 0 },
    database,
    webhooks,
    rates: { fixed: { 'ETH/USD': '2000' } },
    // Its renewals soon use up any room that is too small for an invoice.
    failover: { leaseMs: 500 },
    chains: [chain.config()],
  }
  writeFileSync(join(cwd, 'tillwatch.json'), JSON.stringify(settings))
  const args = ['-c', `ulimit -f ${FILE_SIZE_LIMIT} && exec "$@"`, 'sh', process.execPath, BIN]
  const program = await startProcess('sh', [...args, 'serve'], RUNNING, { cwd })
  onTestFinished(async () => void (await program.stop('SIGKILL')))
  const merchant = apiClient(JSON.parse(program.match[0]).url, tw.merchant.apiKey)
  return { program, merchant, insertionPosition, connection }
}

test('a full disk gives errors and never a false success, and room ends them', async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  const shop = await subscribe(tw.merchant, { events: ['invoice.paid'] })
  await tw.watch()
  const invoice = await tw.merchant.createInvoice({ reference: 'paid while full' })
  const { program, merchant, insertionPosition, connection } = await serveOnSmallDisk(tw)
  const readiness = async () => (await merchant.get('/readyz')).status
  expect(await readiness()).toBe(200)

  async function create(reference) {
    const body = { amount: '10.00', currency: 'USD', reference }
    const answer = await merchant.post('/v1/invoices', body, { 'idempotency-key': reference })
    return { reference, ...answer }
  }
  // Four at a time, so that some of them share the commit that fails.
  const answers = []
  const failures = () => answers.filter(({ status }) => status !== 201)
  while (failures().length < 12 && answers.length < 1_000) {
    answers.push(...(await Promise.all([0, 1, 2, 3].map((n) => create(`${answers.length + n}`)))))
  }
  const created = answers.filter(({ status }) => status === 201).map(({ body }) => body)
  expect(created.length).toBeGreaterThan(0)
  for (const { status, headers, body } of failures()) {
    expect([status, body.code]).toEqual([500, 'internal_error'])
    expect(headers.get('content-type')).toContain('application/problem+json')
  }
  await expect.poll(readiness).toBe(503)

  await chain.pay(chain.usdc, invoice.depositAddress, usd(10))
  await chain.mine(2)
  await expect.poll(program.output).toContain('Cannot read the chain')
  expect(await merchant.invoice(invoice)).toMatchObject({ status: 'created', transfers: [] })

  await insertionPosition()
  await expect.poll(readiness).toBe(200)
  await expect.poll(shop.types).toEqual(['invoice.paid'])
  const retried = await create(failures()[0].reference)
  expect([retried.status, retried.headers.has('idempotent-replayed')]).toEqual([201, false])

  await program.stop('SIGKILL')
  expect(connection.pragma('integrity_check', { simple: true })).toBe('ok')
  const stored = connection.prepare('select id from invoices order by id').pluck().all()
  expect(stored).toEqual([invoice, ...created, retried.body].map(({ id }) => id).sort())
  expect(await tw.merchant.invoice(invoice)).toMatchObject({
    status: 'paid',
    transfers: [{ amountBaseUnits: '10000000', counted: true }],
  })
})
