import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Redis } from 'ioredis'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { parseConfig } from '../../src/cli/config/load.ts'
import { openInstall } from '../../src/cli/install.ts'
import { createAdmin, createMerchant } from '../../src/services/accounts/merchants.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { TREASURY } from '../support/chain.ts'
import { BIN, RUNNING, tillwatch } from '../support/cli.ts'
import { startPostgres } from '../support/postgres.ts'
import { startProcess } from '../support/processes.ts'
import { startRedis } from '../support/redis.ts'

const SETTINGS = {
  server: { port: 0, publicUrl: 'http://127.0.0.1' },
  webhooks: { allowedNetworks: ['127.0.0.0/8'], timeoutMs: 60_000 },
  rateLimit: { perMinute: 1_000_000 },
  rates: { fixed: { 'ETH/USD': '2000' } },
  failover: { leaseMs: 2_000 },
  sweeps: { automatic: false },
  operator: { replaceAfterSeconds: 20 },
}

/** Processes of the built program, with a database and a Redis of their own. */
export async function startCluster(run, { database, processes }, chain) {
  const { cwd } = await run.own(makeFolder)
  const isShared = database === 'postgres'
  const postgres = isShared && (await run.own(() => startPostgres({ fsync: true })))
  const redis = isShared && (await run.own(() => startRedis()))
  const stores = isShared && { database: `${postgres.url}/postgres`, redis: redis.url }
  const settings = { ...SETTINGS, ...stores, chains: [chain.config] }
  writeFileSync(join(cwd, 'tillwatch.json'), JSON.stringify(settings))
  const keys = await run.protect(() => createAccounts(parseConfig(settings, cwd)))

  const operatorKey = generatePrivateKey()
  await chain.fund(privateKeyToAddress(operatorKey))
  const options = { cwd, env: { ...process.env, TILLWATCH_OPERATOR_KEY: operatorKey } }
  const nodes = processes.map((roles) => ({ roles, program: null, url: null }))
  const programs = []

  async function start(node) {
    const args = [BIN, 'serve', '--roles', node.roles]
    node.program = await run.own(() => startProcess(process.execPath, args, RUNNING, options))
    node.url = JSON.parse(node.program.match[0]).url
    programs.push(node.program)
  }
  await Promise.all(nodes.map(start))

  return {
    keys,
    start,
    having: (...roles) => nodes.filter((node) => roles.some((role) => node.roles.includes(role))),
    /** Those of the API processes that are up. One that has died by itself fails the run. */
    urls() {
      const dead = nodes.find(({ program }) => program?.hasEnded())
      if (dead) run.fail(new Error(`A process died:\n${dead.program.output().slice(-4_000)}`))
      return nodes.flatMap(({ url }) => url ?? [])
    },
    async kill(node) {
      const { program } = node
      Object.assign(node, { program: null, url: null })
      await program.stop('SIGKILL')
      run.count(`SIGKILL of ${node.roles}`)
    },
    crashPostgres: () => run.protect(postgres.crash),
    async emptyRedis() {
      const client = new Redis(redis.url, { retryStrategy: null })
      await client.flushall().finally(() => client.disconnect())
    },
    async verifyLedger() {
      const verify = () => tillwatch(['ledger', 'verify', '--chain', '--json'], { cwd })
      const { stdout, stderr } = await run.protect(verify)
      return stdout ? JSON.parse(stdout) : { problems: [stderr] }
    },
    output: () => programs.map((program) => program.output()).join(''),
  }
}

async function makeFolder() {
  const cwd = mkdtempSync(join(tmpdir(), 'tillwatch-soak-'))
  return { cwd, stop: () => rmSync(cwd, { recursive: true, force: true }) }
}

async function createAccounts(config) {
  const { context, close } = await openInstall(config)
  return inTransaction(context, async (work) => ({
    merchant: (await createMerchant(work, { name: 'Shop', treasury: TREASURY })).apiKey,
    admin: (await createAdmin(work, { name: 'Admin' })).apiKey,
  })).finally(close)
}
