import type { Again, JobPayloads } from '../../../core/jobs.ts'
import { MINUTE_MS } from '../../../core/time.ts'
import type { Mail } from '../../../gateways/mail/mailer.ts'
import type { Context } from '../../kernel/context.ts'
import { composeMail } from './compose.tsx'

const RETRY_MINUTES = [1, 5, 30, 120, 300, 600, 840, 1_200, 1_440]

type MailJob = JobPayloads['mail.send']

/** Makes one attempt, and says when to make the next. */
export async function sendMail(
  context: Context,
  job: MailJob,
): Promise<Again<'mail.send'> | undefined> {
  const { id, content, attempt } = job
  const mail: Omit<Mail, 'id'> | undefined =
    'to' in content ? { ...content, senderName: 'Tillwatch' } : await composeMail(context, content)
  if (!mail) return undefined
  // Another worker may have the setting, or this one after its next start.
  const failure = context.mailer
    ? await context.mailer.send({ ...mail, id })
    : { error: 'This worker has no "smtp" setting.', isFinal: false }
  if (!failure) return undefined

  const minutes = failure.isFinal ? undefined : RETRY_MINUTES[attempt - 1]
  const facts = { mail: id, attempt, cause: failure.error }
  if (minutes === undefined) {
    context.log.error(facts, 'Mail not sent, and given up')
    return undefined
  }
  context.log.warn(facts, 'Mail not sent')
  return { runAt: context.clock() + minutes * MINUTE_MS, payload: { ...job, attempt: attempt + 1 } }
}
