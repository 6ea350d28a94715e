import { Webhook } from 'standardwebhooks'
import { newId } from '../../../core/ids.ts'
import type { JobPayloads } from '../../../core/jobs.ts'
import { DAY_MS } from '../../../core/time.ts'
import type { Context, Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import type { AlertView } from '../../kernel/present-alert.ts'
import { isoTime } from '../../kernel/time.ts'
import { enqueueMail } from '../mail/send.ts'

const GIVE_UP_AFTER_MS = 3 * DAY_MS

/** Tells the log and the operator that an alert has fired or cleared, if the commit succeeds. */
export async function announce(work: Work, alert: AlertView): Promise<void> {
  const { tx, now, log, monitoring } = work
  const { id, kind, priority, status, title, message } = alert
  const isFiring = status === 'firing'
  tx.afterCommit(() => {
    if (!isFiring) log.info({ alert: kind, id, status }, `Cleared: ${title}`)
    else log[priority === 'high' ? 'error' : 'warn']({ alert: kind, id, status }, message)
  })

  if (monitoring.webhook) {
    const type = isFiring ? 'alert.fired' : 'alert.cleared'
    const body = JSON.stringify({ type, timestamp: isoTime(now), data: alert })
    const payload = { id: newId('evt'), body, giveUpAt: now + GIVE_UP_AFTER_MS }
    await enqueue(work, { type: 'alert.deliver', payload, runAt: now })
  }
  if (monitoring.email) {
    const subject = `[Tillwatch] ${isFiring ? `Firing (${priority})` : 'Cleared'}: ${title}`
    await enqueueMail(work, { to: monitoring.email, subject, text: letter(work, alert) })
  }
}

/** The job that posts to the operator's webhook. It throws to be tried again. */
export async function deliverAlert(
  { monitoring: { webhook }, operatorWebhook, clock, log }: Context,
  { id, body, giveUpAt }: JobPayloads['alert.deliver'],
): Promise<undefined> {
  if (!webhook) return undefined
  const signedAt = new Date()
  const outcome = await operatorWebhook.send({
    url: webhook.url,
    body,
    headers: {
      'content-type': 'application/json',
      'user-agent': 'Tillwatch',
      'webhook-id': id,
      'webhook-timestamp': `${Math.floor(signedAt.getTime() / 1000)}`,
      'webhook-signature': new Webhook(webhook.secret).sign(id, signedAt, body),
    },
  })
  if ('status' in outcome && outcome.status >= 200 && outcome.status < 300) return undefined

  const why = 'status' in outcome ? `it answered ${outcome.status}` : outcome.error
  const err = new Error(`The operator's webhook did not take an alert: ${why}`)
  if (clock() < giveUpAt) throw err
  log.error({ err, id }, 'Gave up delivering an alert')
  return undefined
}

function letter({ publicUrl }: Work, alert: AlertView): string {
  const { id, message, merchantId, firedAt, clearedAt, dismissalReason } = alert
  return [
    clearedAt ? `This has cleared: ${message}` : message,
    '',
    merchantId && `Merchant: ${merchantId}`,
    `Fired: ${firedAt}`,
    clearedAt && `Cleared: ${clearedAt}`,
    dismissalReason && `Dismissed by an admin: ${dismissalReason}`,
    `Alert ${id} of ${publicUrl}`,
  ]
    .filter((line) => line !== null)
    .join('\n')
}
