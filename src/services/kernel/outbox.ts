import { newId } from '../../core/ids.ts'
import type { JobPayloads, NewJob, SaleMail } from '../../core/jobs.ts'
import type { Transaction } from '../../db/database.ts'
import { findRow, insertRow } from '../../db/queries/rows.ts'

/** The part of a transaction's `Work` that adding a job needs. */
export type JobWriter = { tx: Transaction; now: number; signals: EventTarget; sendsMail: boolean }

/** Records a job with the change that causes it, so that neither can exist without the other. */
export async function enqueue(
  { tx, now, signals }: JobWriter,
  { type, payload, runAt = now, lane = type }: NewJob,
): Promise<void> {
  await insertRow(tx, 'outbox', { type, payload, runAt, lane, failures: 0 })
  if (runAt <= now) tx.afterCommit(() => signals.dispatchEvent(new Event('job')))
}

export function enqueueDelivery(
  work: JobWriter,
  eventId: string,
  endpointId: string,
): Promise<void> {
  return enqueue(work, {
    type: 'webhook.deliver',
    payload: { eventId, endpointId, attempt: 1 },
    // With a lane to itself, an endpoint that hangs can use up no slots but its own.
    lane: endpointId,
  })
}

/** Has a job send a mail, with the change that causes it. With no SMTP server it does nothing. */
export async function enqueueMail(
  work: JobWriter,
  content: JobPayloads['mail.send']['content'],
): Promise<void> {
  if (!work.sendsMail) return
  const payload = { id: newId('mail'), content, attempt: 1 }
  await enqueue(work, { type: 'mail.send', payload })
}

/** Has the merchant told of a sale, if they have asked for that. */
export async function enqueueSaleMail(
  work: JobWriter,
  of: SaleMail['of'],
  { id, merchantId }: { id: string; merchantId: string },
): Promise<void> {
  if (!work.sendsMail) return
  const merchant = await findRow(work.tx, 'merchants', merchantId)
  if (merchant?.saleEmail) await enqueueMail(work, { kind: 'sale', of, id, at: work.now })
}
