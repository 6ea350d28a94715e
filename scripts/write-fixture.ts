// Records the current format for the tests in test/upgrade: a database, its answers, the hashes of
// the migrations and the OpenAPI document.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import Sqlite from 'better-sqlite3'
import { Hono } from 'hono'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { parseConfig } from '../src/cli/config/load.ts'
import { startServer } from '../src/cli/start.ts'
import { listen } from '../src/gateways/http-server.ts'
import { createLog } from '../src/gateways/log.ts'
import { startLocalChain } from '../src/sandbox/evm/chain.ts'
import { startStripeSimulator } from '../src/sandbox/stripe/simulator.ts'
import { describeApi } from '../src/server/openapi.ts'
import { apiClient } from '../test/support/api.ts'
import { populate } from '../test/upgrade/populate.ts'
import {
  folderOf,
  migrationFiles,
  migrationHashes,
  rowsIn,
  SECRET_KEY,
} from '../test/upgrade/releases.ts'

const PUBLIC_URL = 'https://pay.example'

const folder = folderOf(migrationFiles('sqlite').length)
if (existsSync(folder) && !process.argv.includes('--replace')) {
  console.error(`${folder} exists. If that format was never released, add: -- --replace`)
  process.exit(1)
}

process.env.TILLWATCH_SECRET_KEY = SECRET_KEY
const directory = mkdtempSync(join(tmpdir(), 'tillwatch-fixture-'))
const database = join(directory, 'tillwatch.db')
const undo = [() => rmSync(directory, { recursive: true, force: true })]
let now = Date.now()

try {
  const simulator = await startStripeSimulator({ clock: () => now })
  undo.push(simulator.stop)
  const { settings, ...made } = await makeInstall(simulator)
  const { url, stop } = await start(settings, simulator)
  const answers = await readEverything(url, made.keys)
  await stop()
  write({ now, settings, ...made, migrations: migrationHashes() }, answers)
} finally {
  for (const step of undo.reverse()) await step()
}

async function start(settings, simulator, options = {}) {
  const stripe = { apiBaseUrl: simulator.url }
  const server = await startServer(parseConfig({ ...settings, database, stripe }, directory), {
    roles: ['api'],
    operatorKey: '',
    clock: () => now,
    ...options,
    log: createLog('error', { write: () => undefined }),
  })
  undo.push(server.stop)
  return server
}

async function makeInstall(simulator) {
  const chain = await startLocalChain()
  undo.push(chain.stop)
  const receiver = await listen('127.0.0.1', 0)
  undo.push(receiver.close)
  receiver.serve(new Hono().post('/', (c) => c.text('Thanks')))
  const usdc = await chain.deployToken('USDC', 6)
  const operatorKey = generatePrivateKey()
  for (const token of [null, usdc])
    await chain.pay(token, privateKeyToAddress(operatorKey), 10n ** 19n)

  const assets = [
    { symbol: 'USDC', address: usdc, decimals: 6, peg: 'USD' },
    { symbol: 'ETH', native: true, decimals: 18 },
  ]
  const local = {
    id: 'local',
    chainId: chain.chainId,
    confirmations: 3,
    pollIntervalMs: 100,
    assets,
  }
  const settingsWith = (rpcUrl, publicUrl) => ({
    server: { port: 0, publicUrl },
    webhooks: { allowedNetworks: ['127.0.0.0/8'] },
    rates: { fixed: { 'ETH/USD': '2000', 'EUR/USD': '1.10' } },
    chains: [{ ...local, rpcUrls: [rpcUrl] }],
  })
  const live = settingsWith(chain.rpcUrl)
  await takeLeases(await start(live, simulator, { roles: ['watcher'] }))
  const { context, stop } = await start(live, simulator, { operatorKey })
  async function pass(ms) {
    now += ms
    await chain.rpc('evm_setTime', Math.floor(now / 1000))
  }
  const made = await populate({ context, chain, simulator, receiverUrl: receiver.url, pass })
  await stop()
  return { ...made, settings: settingsWith('https://rpc.invalid', PUBLIC_URL) }
}

async function takeLeases({ context: { db }, stop }) {
  while ((await db.sql.select().from(db.tables.leases)).length === 0)
    await new Promise(setImmediate)
  await stop()
}

/** Every GET that needs no id, and every one that takes an id that some list has given. */
async function readEverything(url, keys) {
  const paths = Object.entries(describeApi(PUBLIC_URL).paths)
    .filter(([, { get }]) => get)
    .map(([path]) => path)
  const answers = []
  async function read(path) {
    for (const [role, key] of Object.entries(keys)) {
      const { status, body } = await apiClient(url, key).get(path)
      if (status !== 200) continue
      answers.push({ role, path, body })
      return body
    }
  }
  for (const list of paths.filter((path) => !path.includes('{id}'))) {
    const { data = [] } = (await read(list)) ?? {}
    for (const path of paths.filter((path) => path.startsWith(`${list}/{id}`))) {
      for (const { id } of data.slice(0, 12)) await read(path.replace('{id}', id))
    }
  }
  return answers
}

function write(install, answers) {
  const connection = new Sqlite(database)
  const empty = Object.entries(rowsIn(connection)).filter(([, rows]) => rows.length === 0)
  connection.exec('vacuum').close()
  if (empty.length > 0)
    throw new Error(`Have test/upgrade/populate.ts fill ${empty.map(([name]) => name).join(', ')}.`)

  mkdirSync(folder, { recursive: true })
  const files = {
    'tillwatch.db.gz': gzipSync(readFileSync(database), { level: 9 }),
    'answers.json.gz': gzipSync(JSON.stringify(answers), { level: 9 }),
    'install.json': `${JSON.stringify(install, null, 2)}\n`,
    'openapi.json': `${JSON.stringify(describeApi(PUBLIC_URL), null, 2)}\n`,
  }
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content)
  console.log(`Wrote ${folder}, with ${answers.length} answers.`)
}
