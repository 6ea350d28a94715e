import type { Chain } from '../core/chain.ts'
import type { Database } from '../db/database.ts'
import { openDatabase } from '../db/open.ts'
import { createEvmClient } from '../gateways/evm/client.ts'
import { connectRpc, countingRpc, type Rpc } from '../gateways/evm/rpc.ts'
import { openWallet, type Wallet } from '../gateways/evm/wallet.ts'
import { localUrl } from '../gateways/http-server.ts'
import { createLog, type Log } from '../gateways/log.ts'
import { createMailer } from '../gateways/mail/mailer.ts'
import { countingSender, createCounters } from '../gateways/metrics.ts'
import { createRateService } from '../gateways/rates/rate-service.ts'
import { createStripeGateway } from '../gateways/stripe/gateway.ts'
import type { Sleep } from '../gateways/throttle.ts'
import { createWebhookSender } from '../gateways/webhooks/sender.ts'
import { storeCounts } from '../services/back-office/monitoring/system-status.ts'
import { refuseIfMoved } from '../services/back-office/restore.ts'
import { withTimeout } from '../services/kernel/timeout.ts'
import { type AppContext, createRails } from '../services/rails/all.ts'
import { createSweepability } from '../services/rails/evm/sweepability.ts'
import type { Config } from './config/schema.ts'
import { findOperatorWallet } from './operator-key.ts'
import { openSecrets } from './secret-key.ts'
import { adoptChains, compareChains } from './stored-chains.ts'

const ANY_NETWORK = ['0.0.0.0/0', '::/0']
const LAST_COUNTS_MS = 1_000

export type Install = { context: AppContext; close(): Promise<void> }

export type InstallOptions = {
  clock?: () => number
  log?: Log
  listeningUrl?: string
  connect?: (url: string) => Rpc
  sleep?: Sleep
  /** In place of the install's own. An empty one means that there is no operator wallet. */
  operatorKey?: string
  /** For a command that only reads, and so can run on a configuration that the data contradicts. */
  isReadOnly?: boolean
}

/** Opens the database and builds what the services need. It contacts no chain yet. */
export async function openInstall(config: Config, options: InstallOptions = {}): Promise<Install> {
  const { clock = Date.now, log = createLog(config.log.level, process.stderr) } = options
  const { connect = connectRpc, sleep } = options
  const { host, port, publicUrl } = config.server
  const operator = {
    wallet: operatorWallet(config, options),
    replaceAfterMs: config.operator.replaceAfterSeconds * 1000,
    maxFeePerGas: BigInt(config.operator.maxFeePerGasGwei) * 10n ** 9n,
    txFeeCap: BigInt(Math.round(config.operator.txFeeCap * 1e9)) * 10n ** 9n,
    maxExtraGas: BigInt(config.operator.maxExtraGas),
  }
  const db = await openDatabase(config.database)
  const { secrets, chains } = await readStored(db, config, options).catch(async (error) => {
    await db.close()
    throw error
  })
  const counters = createCounters()
  const clients = chains.map((chain) => {
    const rpcs = chain.rpcUrls.map((url, index) =>
      countingRpc(counters, connect(url), { chain: chain.id, index, url }),
    )
    return createEvmClient(chain, rpcs, { log, sleep })
  })
  const webhooks = countingSender(counters, createWebhookSender(config.webhooks))
  const operatorWebhook = createWebhookSender({
    ...config.webhooks,
    allowedNetworks: ANY_NETWORK,
    proxyResolves: true,
  })

  const chainsById = new Map(chains.map((chain) => [chain.id, chain]))
  const railParts = {
    evmClients: new Map(clients.map((client) => [client.chain.id, client])),
    operator,
    sweepability: createSweepability({ db, clock, clients }),
    stripe: createStripeGateway(config.stripe),
  }

  return {
    context: {
      ...railParts,
      rails: createRails(chainsById, railParts),
      db,
      clock,
      log,
      secrets,
      webhooks,
      operatorWebhook,
      counters,
      monitoring: config.monitoring,
      publicUrl: publicUrl ?? options.listeningUrl ?? localUrl(host, port),
      chains: chainsById,
      mailer: config.smtp && createMailer(config.smtp),
      sendsMail: config.smtp !== undefined,
      signals: new EventTarget(),
      rates: createRateService({ settings: config.rates, clients, clock, log }),
    },
    async close() {
      await Promise.all([webhooks.close(), operatorWebhook.close()])
      const storing = storeCounts({ db, clock, counters })
      await withTimeout(LAST_COUNTS_MS, storing).catch((err) =>
        log.warn({ err }, 'Cannot store the last counts of RPC calls'),
      )
      await db.close()
    },
  }
}

function operatorWallet(config: Config, { operatorKey }: InstallOptions): Wallet | undefined {
  if (operatorKey === undefined) return findOperatorWallet(config.directory)
  return operatorKey ? openWallet(operatorKey, 'operatorKey') : undefined
}

async function readStored(
  db: Database,
  config: Config,
  { isReadOnly }: InstallOptions,
): Promise<{ secrets: AppContext['secrets']; chains: Chain[] }> {
  await refuseIfMoved(db)
  const secrets = await openSecrets(db, config.directory)
  const chains = isReadOnly
    ? (await compareChains(db, config.chains)).chains
    : await adoptChains(db, config.chains)
  return { secrets, chains }
}
