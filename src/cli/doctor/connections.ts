import { createMailer, type MailSettings } from '../../gateways/mail/mailer.ts'
import { type Outcome, ok } from '../../services/back-office/doctor/finding.ts'
import { withTimeout } from '../../services/kernel/timeout.ts'

export async function checkRedis(url: string, timeoutMs: number): Promise<Outcome> {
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
