import { once } from 'node:events'
import { chmodSync, existsSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { parseEther } from 'viem'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { expect, inject, onTestFinished, test, vi } from 'vitest'
import { diagnose } from '../../../src/cli/doctor/diagnose.ts'
import { saveDiscrepancy } from '../../../src/db/queries/holdings.ts'
import { updateRow } from '../../../src/db/queries/rows.ts'
import { checkPublicUrl } from '../../../src/services/back-office/doctor/settings.ts'
import { inTransaction } from '../../../src/services/kernel/context.ts'
import { deploymentOn, queueTransaction } from '../../../src/services/rails/evm/operator-queue.ts'
import { useChain } from '../../support/chain.ts'
import { serve, tillwatch } from '../../support/cli.ts'
import { freePort } from '../../support/processes.ts'
import { startProvider } from '../../support/rate-providers.ts'
import { startRedis } from '../../support/redis.ts'
import { emptyDatabase, scratchFolder } from '../../support/storage.ts'
import { startStripe } from '../../support/stripe.ts'
import { RPC_KEY, startStub } from '../rpc-proxy.ts'
import { faultsIn, startPatient } from './setup.ts'

const chain = useChain()

const start = (settings) => startPatient({ chains: [chain.config()], ...settings })

test('a healthy install passes every check', async () => {
  const redis = await startRedis()
  onTestFinished(redis.stop)
  const { tw, examine } = await start({ database: 'postgres' })
  const report = await examine({ redis: redis.url })

  expect(faultsIn(report)).toEqual([])
  expect(report['local rpc 1 traces']).toBe('ok: Available')
  expect(Object.keys(report)).toEqual([
    ...['configuration', 'chains', 'public URL', 'redis'],
    ...['reachable', 'chain id', 'decimals', 'head', 'logs', 'balances', 'traces'].map(
      (name) => `local rpc 1 ${name}`,
    ),
    ...[
      'local factory',
      'USD rates',
      'operator wallet',
      'database',
      'secret key',
      'local watcher',
      'local calls',
    ],
    ...['local transactions', `merchant ${tw.merchant.id}`, 'discrepancies'],
  ])
})

test('the command exits with 0 on a warning, and with 1 on a testnet beside a real network, of which serve warns', async () => {
  const { file, configure } = await start()
  configure({ server: {} })
  const warned = await tillwatch(['doctor', '--config', file])
  expect(warned).toMatchObject({ code: 0, stderr: '' })
  expect(warned.stdout).toMatch(
    /^warning +public URL +Customers cannot reach http:\/\/127.0.0.1:8080/m,
  )
  expect(warned.stdout).toMatch(/\n\n0 problems, 1 warning. This install can take payments, but/)

  const sepolia = { preset: 'sepolia', rpcUrls: [(await startStub(11155111)).url] }
  configure({ server: { port: 0 }, chains: [chain.config(), sepolia] })
  const [failed, server] = await Promise.all([
    tillwatch(['doctor', '--config', file, '--json']),
    serve(['--config', file]),
  ])
  const { ok, checks, summary } = JSON.parse(failed.stdout)
  const message = expect.stringMatching(/testnet \(sepolia\).*\(local\).*free coins/)
  expect([failed.code, ok]).toEqual([1, false])
  expect(summary).toMatch(/^\d+ problems?, .*not ready to take payments. Mend first: chains/)
  expect(checks).toContainEqual({ status: 'problem', check: 'chains', message })
  expect(server.output()).toEqual(message)
})

test('a missing file and each fault in a bad one are problems', async () => {
  const file = join(scratchFolder(), 'tillwatch.json')
  const problem = (text) => ({ status: 'problem', message: expect.stringContaining(text) })
  expect(await diagnose(file)).toMatchObject([problem('tillwatch init')])
  writeFileSync(file, JSON.stringify({ rates: { providers: [] }, redis: 7, datbase: '' }))
  expect(await diagnose(file)).toMatchObject([problem('redis: '), problem('datbase: ')])
})

test('no chain and no merchant are problems, and a missing database is not created', async () => {
  const { examine } = await start()
  const database = await emptyDatabase('sqlite')
  const report = await examine({ chains: [], database })

  expect(report.chains).toMatch(/^problem: There is none/)
  expect(report.merchants).toMatch(/^problem: .*merchant create/)
  expect(existsSync(database)).toBe(false)
  writeFileSync(database, '')
  expect((await examine({ database })).merchants).toMatch(/^problem: .*merchant create/)
})

test('a wrong secret key, a missing database and a dead Redis are problems that hide no other check', async () => {
  const { tw, examine } = await start()
  writeFileSync(join(tw.config.directory, 'tillwatch.secret'), 'ab'.repeat(32))
  expect((await examine())['secret key']).toMatch(/^problem: .*is not the key/)

  const report = await examine({
    database: `${inject('postgresUrl').replace('@', `:${RPC_KEY}@`)}/missing`,
    redis: `redis://:${RPC_KEY}@127.0.0.1:${await freePort()}`,
  })
  expect(report.database).toMatch(/^problem: .*"missing" does not exist/)
  expect(report.redis).toMatch(/^problem: .*ECONNREFUSED/)
  expect(report['local rpc 1 logs']).toMatch(/^ok/)
})

test('a database and a Redis that never answer are given up on', async () => {
  const silent = createServer((socket) => socket.resume().unref())
  await once(silent.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void silent.close())
  const host = `127.0.0.1:${silent.address().port}`
  const settings = { chains: [], database: `postgres://${host}/till`, redis: `redis://${host}` }
  const report = await (await start()).examine(settings, 100)

  expect(report.database).toMatch(/^problem: No answer within/)
  expect(report.redis).toMatch(/^problem: No answer within/)
})

test('a failing rate source, a lost peg and an asset with no rate are each named', async () => {
  const { examine } = await start()
  const [coinbase, kraken] = [
    await startProvider('coinbase', { USDC: 1 }),
    await startProvider('kraken'),
  ]
  kraken.answer(429)
  const rates = { providers: [coinbase.config, kraken.config] }
  const report = await examine({ rates })

  expect(report['rates from coinbase']).toBe('ok: USDC')
  expect(report['rates from kraken']).toMatch(/^warning: HTTP 429/)
  expect(report['local ETH rate']).toMatch(/^warning: .*"ETH\/USD" in rates.fixed/)
  coinbase.prices.USDC = 0.8
  expect((await examine({ rates }))['local USDC rate']).toMatch(
    /^problem: .*off its peg.*when its peg does/,
  )
})

test('an open discrepancy is a warning that names its invoice', async () => {
  const { tw, examine } = await start()
  const { id: invoiceId } = await tw.merchant.createInvoice()
  const holding = { invoiceId, chain: 'local', asset: 'ETH', tokenAddress: null, blockNumber: 1 }
  const finding = { recordedBaseUnits: 0n, actualBaseUnits: 5n, createdAt: 0, searchedAt: 0 }
  await tw.context.db.transaction((tx) =>
    saveDiscrepancy(tx, { id: 'dis_1', ...holding, ...finding }),
  )

  expect((await examine()).discrepancies).toMatch(
    `warning: 1 open. The latest: ${invoiceId} holds 5`,
  )
})

test.each([
  ['https://localhost', 'cannot reach'],
  ['https://till.internal', 'cannot reach'],
  ['https://192.168.1.20', 'cannot reach'],
  ['https://[::1]:8443', 'cannot reach'],
  ['http://pay.shop.example', 'is not https'],
])('the public URL %s gets a warning', (url, text) => {
  expect(checkPublicUrl(url)).toEqual({ status: 'warning', message: expect.stringContaining(text) })
})

test("doctor shows the operator's address and gas, and names a bad key without quoting it", async () => {
  const { examine } = await startPatient({ chains: [chain.config()] })
  const key = generatePrivateKey()
  onTestFinished(() => void vi.unstubAllEnvs())
  vi.stubEnv('TILLWATCH_OPERATOR_KEY', key)
  expect(await examine()).toMatchObject({
    'operator wallet': `ok: ${privateKeyToAddress(key)}`,
    'local gas': expect.stringMatching(/^warning: The operator wallet has 0 ETH/),
  })
  await chain.pay(null, privateKeyToAddress(key), parseEther('1.5'))
  expect((await examine())['local gas']).toBe('ok: 1.5 ETH')

  vi.stubEnv('TILLWATCH_OPERATOR_KEY', key.slice(0, -1))
  const report = await examine()
  expect(report['operator wallet']).toMatch(/^problem: TILLWATCH_OPERATOR_KEY must be/)
  expect(JSON.stringify(report)).not.toContain(key.slice(2, 20))
})

test("doctor finds the operator's key in its file, unless the variable is set, and says if the file is exposed or damaged", async () => {
  const { tw, examine } = await startPatient({})
  const [file, key] = [join(tw.config.directory, 'tillwatch.operator'), generatePrivateKey()]
  const finding = async () => (await examine())['operator wallet']
  expect(await finding()).toMatch(/^ok: None.*operator create/)
  writeFileSync(file, key, { mode: 0o600 })
  expect(await finding()).toBe(`ok: ${privateKeyToAddress(key)}`)
  chmodSync(file, 0o644)
  expect(await finding()).toMatch(/^warning: .*Other users can read/)
  chmodSync(file, 0o600)
  writeFileSync(file, '')
  expect(await finding()).toMatch(/^problem: .*tillwatch.operator is damaged/)

  const other = generatePrivateKey()
  onTestFinished(() => void vi.unstubAllEnvs())
  vi.stubEnv('TILLWATCH_OPERATOR_KEY', other)
  expect(await finding()).toContain(
    `ok: ${privateKeyToAddress(other)}, from TILLWATCH_OPERATOR_KEY`,
  )
})

test('doctor warns of a transaction that has met an obstacle, or is overdue', async () => {
  const { tw, examine } = await startPatient({ chains: [chain.config()] })
  const id = await inTransaction(tw.context, (work) =>
    queueTransaction(work, deploymentOn('local')),
  )
  expect(faultsIn(await examine())).toEqual([])
  await tw.work()
  expect((await examine())['local transactions']).toMatch(
    new RegExp(`^warning: 1 held up.*${id} \\(deploy\\).*no operator key`),
  )

  const overdue = { error: null, createdAt: Date.now() - 3 * 3_600_000 }
  await tw.context.db.transaction((tx) => updateRow(tx, 'operatorTransactions', id, overdue))
  expect((await examine())['local transactions']).toMatch(/^warning: .*for 3 h: It is not final/)
})

test("a merchant's Stripe key is shown as accepted, and is a problem once Stripe refuses it", async () => {
  const [{ simulator, account }, stranger] = [await startStripe(), await startStripe()]
  const { tw, examine } = await startPatient({ stripe: { apiBaseUrl: simulator.url } })
  const { secretKey, publishableKey, webhookSecret } = account
  await tw.merchant.ok('PUT', '/v1/stripe-account', { secretKey, publishableKey, webhookSecret })
  const check = `merchant ${tw.merchant.id} stripe`

  expect((await examine())[check]).toContain(`ok: The test key of ${account.id} is accepted`)
  const refused = (await examine({ stripe: { apiBaseUrl: stranger.simulator.url } }))[check]
  expect(refused).toMatch(/^problem: The test key is refused.*PUT \/v1\/stripe-account/)
  expect(refused).not.toContain(secretKey)
})
