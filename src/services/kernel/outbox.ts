import type { NewJob } from '../../core/jobs.ts'
import { insertRow } from '../../db/queries/rows.ts'
import type { Work } from './context.ts'

/** Records a job with the change that causes it, so that neither can exist without the other. */
export async function enqueue(
  { tx, now, signals }: Work,
  { type, payload, runAt, lane = type }: NewJob,
): Promise<void> {
  await insertRow(tx, 'outbox', { type, payload, runAt, lane, failures: 0 })
  if (runAt <= now) tx.afterCommit(() => signals.dispatchEvent(new Event('job')))
}
