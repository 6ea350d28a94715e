import { existsSync } from 'node:fs'
import type { Database } from '../../db/database.ts'
import { isPostgresUrl, openDatabase } from '../../db/open.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import type { Counters } from '../../gateways/metrics.ts'
import { createStripeGateway } from '../../gateways/stripe/gateway.ts'
import { checkTransactions } from '../../services/back-office/doctor/evm/chain.ts'
import { checkUsage } from '../../services/back-office/doctor/evm/usage.ts'
import { checkWatcher } from '../../services/back-office/doctor/evm/watcher.ts'
import {
  type Finding,
  ok,
  type RunCheck,
  warning,
} from '../../services/back-office/doctor/finding.ts'
import {
  checkDiscrepancies,
  checkMerchants,
  checkStored,
  NO_MERCHANT,
} from '../../services/back-office/doctor/records.ts'
import { checkStripeKeys } from '../../services/back-office/doctor/stripe.ts'
import { describeHeldUpMail } from '../../services/back-office/mail/held-up.ts'
import { storeCounts } from '../../services/back-office/monitoring/system-status.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { createSweepability } from '../../services/rails/evm/sweepability.ts'
import type { Config } from '../config/schema.ts'
import { operatorKeySource } from '../operator-key.ts'
import { openSecrets } from '../secret-key.ts'
import { compareChains } from '../stored-chains.ts'
import { checkWebhookHosts } from './network.ts'

const ADVICE = 'Check "database" in the configuration.'

type Tools = {
  run: RunCheck
  clients: readonly EvmClient[]
  clock: () => number
  counters: Counters
  /** Settles when the other checks have made their RPC calls. */
  others: Promise<unknown>
}

/** The database, and every check that needs it. */
export async function checkDatabase(config: Config, tools: Tools): Promise<Finding[]> {
  const { database: location } = config
  const isPostgres = isPostgresUrl(location)
  // Opening would create it, and hide a mistyped path from the next run.
  if (!isPostgres && !existsSync(location)) {
    const message = `There is none yet at ${location}. If there should be, check "database".`
    return [
      { check: 'database', ...warning(message) },
      NO_MERCHANT,
      ...(await checkCalls(undefined, config, tools)),
    ]
  }

  let db: Database | undefined
  const opening = await tools.run('database', ADVICE, async () => {
    db = await openDatabase(location)
    return ok(isPostgres ? 'PostgreSQL' : location)
  })
  return db ? [...opening, ...(await checkContents(db, config, tools))] : opening
}

async function checkContents(db: Database, config: Config, tools: Tools): Promise<Finding[]> {
  const { run, clock } = tools
  let { clients } = tools
  const stored = await run('stored invoices', ADVICE, async () => {
    const comparison = await compareChains(db, config.chains)
    clients = clients.map((client, n) => ({
      ...client,
      chain: comparison.chains[n] ?? client.chain,
    }))
    return checkStored(db, comparison)
  })
  const findings = await Promise.all([
    stored,
    checkSecrets(db, config, run),
    ...clients.map((client) =>
      run(`${client.chain.id} watcher`, 'Mend the RPC first.', () =>
        checkWatcher(db, client, clock()),
      ),
    ),
    checkCalls(db, config, { ...tools, clients }),
    ...clients.map(({ chain: { id } }) =>
      run(`${id} transactions`, ADVICE, () => checkTransactions(db, id, clock())),
    ),
    run('merchants', 'Mend the other faults first.', () =>
      checkMerchants(db, createSweepability({ db, clock, clients })),
    ),
    run('discrepancies', ADVICE, () => checkDiscrepancies(db)),
    run('webhooks', 'Check the proxy.', () => checkWebhookHosts(db, config)),
    run('mail', ADVICE, async () => {
      const heldUp = await describeHeldUpMail(db)
      return heldUp ? warning(heldUp) : []
    }),
  ])
  await tools.others
  const counting = await run('database', ADVICE, () => storeCounts({ ...tools, db }).then(() => []))
  const closing = await run('database', ADVICE, () => db.close().then(() => []))
  return [...findings.flat(), ...counting, ...closing]
}

function checkCalls(
  db: Database | undefined,
  { directory }: Config,
  { run, clients, clock }: Tools,
): Promise<Finding[]> {
  const options = { now: clock(), hasOperatorWallet: operatorKeySource(directory) !== undefined }
  return run('rpc plan', 'Mend the other faults first.', () => checkUsage(db, clients, options))
}

/** The secret key, and the Stripe keys that only it can open. */
async function checkSecrets(db: Database, config: Config, run: RunCheck): Promise<Finding[]> {
  let secrets: AppContext['secrets'] | undefined
  const opening = await run('secret key', 'The server cannot start like this.', async () => {
    secrets = await openSecrets(db, config.directory)
    return ok('It matches the database')
  })
  if (!secrets) return opening
  const stripe = createStripeGateway(config.stripe)
  return [...opening, ...(await checkStripeKeys({ db, secrets, stripe }, run))]
}
