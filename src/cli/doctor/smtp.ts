import { createMailer, type MailSettings } from '../../gateways/mail/mailer.ts'
import { type Outcome, ok } from '../../services/back-office/doctor/finding.ts'

export async function checkSmtp(settings: MailSettings, timeoutMs: number): Promise<Outcome> {
  await createMailer(settings, timeoutMs).verify()
  return ok(new URL(settings.url).host)
}
