import type { Chain } from '../../core/chain.ts'
import type { MonitoringSettings } from '../../core/monitoring/settings.ts'
import type { Database, Transaction } from '../../db/database.ts'
import type { Log } from '../../gateways/log.ts'
import type { Mailer } from '../../gateways/mail/mailer.ts'
import type { Counters } from '../../gateways/metrics.ts'
import type { RateService } from '../../gateways/rates/rate-service.ts'
import type { SecretBox } from '../../gateways/secret-box.ts'
import type { WebhookSender } from '../../gateways/webhooks/sender.ts'
import type { OfflineRails, Rails } from './rails.ts'

/** What is safe to use inside a transaction. */
export type Environment = {
  publicUrl: string
  chains: ReadonlyMap<string, Chain>
  secrets: SecretBox
  log: Log
  rails: OfflineRails
  sendsMail: boolean
  monitoring: MonitoringSettings
  /** Dispatches `job` after a commit that added to the outbox. */
  signals: EventTarget
}

/** What every service is given. Each rail adds its own gateways to it. */
export type Context = Omit<Environment, 'rails'> & {
  db: Database
  /** Milliseconds since 1970. */
  clock: () => number
  rails: Rails
  mailer: Mailer | undefined
  rates: RateService
  webhooks: WebhookSender
  /** For alerts. The operator chose its URL, so that may be on a private network. */
  operatorWebhook: WebhookSender
  counters: Counters
}

/** One transaction at one moment. Nothing in it can wait for the network. */
export type Work = Environment & { tx: Transaction; now: number }

export function inTransaction<Result>(
  { db, clock, publicUrl, chains, secrets, rails, sendsMail, monitoring, signals, log }: Context,
  run: (work: Work) => Promise<Result>,
): Promise<Result> {
  return db.transaction((tx) =>
    run({
      publicUrl,
      chains,
      secrets,
      rails,
      sendsMail,
      monitoring,
      signals,
      log,
      tx,
      now: clock(),
    }),
  )
}
