import { existsSync } from 'node:fs'
import { messageOf } from '../../core/errors.ts'
import { createEvmClient } from '../../gateways/evm/client.ts'
import { connectRpc, countingRpc } from '../../gateways/evm/rpc.ts'
import { localUrl } from '../../gateways/http-server.ts'
import { createLog, redact } from '../../gateways/log.ts'
import { createMailer, type MailSettings } from '../../gateways/mail/mailer.ts'
import { createCounters } from '../../gateways/metrics.ts'
import { createRateService } from '../../gateways/rates/rate-service.ts'
import { checkFactory } from '../../services/back-office/doctor/evm/chain.ts'
import { checkEndpoints, rpcWithTimeout } from '../../services/back-office/doctor/evm/endpoints.ts'
import {
  createCheckRunner,
  type Finding,
  type Outcome,
  ok,
  problem,
} from '../../services/back-office/doctor/finding.ts'
import { checkRates } from '../../services/back-office/doctor/rates.ts'
import { checkChainList, checkPublicUrl } from '../../services/back-office/doctor/settings.ts'
import { withTimeout } from '../../services/kernel/timeout.ts'
import { DEFAULT_CONFIG_FILE, loadConfig } from '../config/load.ts'
import type { Config } from '../config/schema.ts'
import { checkDatabase } from './database.ts'
import { checkNetwork } from './network.ts'
import { checkOperator } from './operator.ts'

const CALL_TIMEOUT_MS = 10_000
const CALLS_PER_CHECK = 3

/** Checks an install, without needing any part of it to work. It never rejects. */
export async function diagnose(file?: string, timeoutMs = CALL_TIMEOUT_MS): Promise<Finding[]> {
  const check = 'configuration'
  const path = file ?? DEFAULT_CONFIG_FILE
  if (!existsSync(path)) {
    return [{ check, ...problem(`There is no ${path}. Run \`tillwatch init\`, or pass --config.`) }]
  }
  let config: Config
  try {
    config = loadConfig(path)
  } catch (error) {
    const faults = messageOf(error).replace(/^.*\n/, '').split('\n')
    return faults.map((fault) => ({ check, ...problem(fault.trim()) }))
  }
  return [{ check, ...ok(path) }, ...(await checkInstall(config, timeoutMs))].map(printable)
}

async function checkInstall(config: Config, timeoutMs: number): Promise<Finding[]> {
  const { chains, server, redis, smtp } = config
  const clock = Date.now
  const run = createCheckRunner(timeoutMs * CALLS_PER_CHECK)
  const counters = createCounters()
  const networks = chains.map((chain) => {
    const rpcs = chain.rpcUrls.map((url, index) =>
      rpcWithTimeout(
        countingRpc(counters, connectRpc(url), { chain: chain.id, index, url }),
        timeoutMs,
      ),
    )
    return { chain, rpcs, client: createEvmClient(chain, rpcs) }
  })
  const clients = networks.map(({ client }) => client)
  const rates = createRateService({
    settings: config.rates,
    clients,
    clock,
    log: createLog('silent'),
  })

  // These come first, so that the other checks do not wait for an endpoint that is silent.
  const endpoints = await Promise.all(
    networks.map(({ chain, rpcs }) => checkEndpoints({ chain, run, clock }, rpcs)),
  )
  const others = Promise.all([
    { check: 'chains', ...checkChainList(chains) },
    {
      check: 'public URL',
      ...checkPublicUrl(server.publicUrl ?? localUrl(server.host, server.port)),
    },
    checkNetwork(config),
    redis
      ? run('redis', 'Jobs and webhooks wait until it answers.', () => checkRedis(redis, timeoutMs))
      : [],
    smtp ? run('smtp', 'Mail waits for up to three days.', () => checkSmtp(smtp, timeoutMs)) : [],
    ...clients.map(async (client, index) => [
      ...(endpoints[index] ?? []),
      ...(await run(`${client.chain.id} factory`, 'Mend the RPC first.', () =>
        checkFactory(client),
      )),
    ]),
    run('rates', 'Check rates.providers and priceFeeds.', () => checkRates(rates, chains)),
    checkOperator(run, clients, config.directory),
  ])
  const stored = await checkDatabase(config, { run, clients, clock, counters, others })
  return [...(await others).flat(), ...stored]
}

/** Messages quote what other servers said, which may have URLs, line breaks or escape codes in it. */
function printable({ status, check, message }: Finding): Finding {
  return {
    status,
    check,
    message: redact(message)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim(),
  }
}

async function checkRedis(url: string, timeoutMs: number): Promise<Outcome> {
  const { Redis } = await import('ioredis')
  const redis = new Redis(url, { retryStrategy: () => null })
  // A command is only told that the connection closed. The event says why.
  const failure = new Promise<never>((_, reject) => redis.on('error', reject))
  try {
    await withTimeout(timeoutMs, Promise.race([failure, redis.ping()]))
    return ok(new URL(url).host)
  } finally {
    redis.disconnect()
  }
}

export async function checkSmtp(settings: MailSettings, timeoutMs: number): Promise<Outcome> {
  await createMailer(settings, timeoutMs).verify()
  return ok(new URL(settings.url).host)
}
