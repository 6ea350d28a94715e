import { randomUUID } from 'node:crypto'
import { messageOf } from '../core/errors.ts'
import type { Again, JobPayloads, JobType } from '../core/jobs.ts'
import { claimJob, deleteHeldJob, type Ticket, updateHeldJob } from '../db/queries/outbox.ts'
import type { Row } from '../db/schema/tables.ts'
import { redact } from '../gateways/log.ts'
import { startLoop } from '../services/kernel/loop.ts'
import type { AppContext } from '../services/rails/all.ts'
import { handlers } from './handlers.ts'
import { LEASE_MS, leaseDueJobs } from './lease.ts'
import type { Runner, RunTicket } from './runner.ts'

/** Finds the jobs that have come due, and those that another process has added. */
const POLL_MS = 100

const FIRST_RETRY_MS = 1_000
const LONGEST_RETRY_MS = 10 * 60_000
const RELEASED = { lease: null, leaseEndsAt: null }
/** Hands due outbox rows to a runner until it is stopped. */
export function startRelay(
  context: AppContext,
  createRunner: (run: RunTicket) => Runner,
): { stop(): Promise<void> } {
  const { log, signals } = context
  const runner = createRunner(async (ticket) => {
    await runJob(context, ticket).catch((err) => log.error({ err }, 'Cannot record a job'))
    loop.wake()
  })
  const loop = startLoop({
    intervalMs: POLL_MS,
    log,
    failure: 'Cannot relay jobs',
    async step() {
      const tickets = await leaseDueJobs(context)
      if (tickets.length > 0) await runner.submit(tickets)
      return tickets.length > 0
    },
  })
  signals.addEventListener('job', loop.wake)

  return {
    async stop() {
      signals.removeEventListener('job', loop.wake)
      await loop.stop()
      await runner.close()
    },
  }
}

/** Runs a leased job and records the result. A job that throws is tried again, however often. */
export async function runJob(context: AppContext, ticket: Ticket): Promise<void> {
  const { db, clock, log } = context
  // A ticket may have waited in Redis for most of its lease, and a reconnection can send it twice.
  const held = { id: ticket.id, lease: randomUUID() }
  const job = await db.transaction((tx) =>
    claimJob(tx, ticket, { lease: held.lease, leaseEndsAt: clock() + LEASE_MS }),
  )
  if (!job) return

  const heartbeat = setInterval(() => {
    db.transaction((tx) => updateHeldJob(tx, held, { leaseEndsAt: clock() + LEASE_MS })).catch(
      (err) => log.warn({ err, job: job.id }, 'Cannot renew the lease on a job'),
    )
  }, LEASE_MS / 4)
  const next = await attempt(context, job).finally(() => clearInterval(heartbeat))

  await db.transaction<unknown>((tx) =>
    next ? updateHeldJob(tx, held, { ...next, ...RELEASED }) : deleteHeldJob(tx, held),
  )
}

/** Gives the changes that put the job off, or nothing if it has finished. */
async function attempt(
  context: AppContext,
  job: Row<'outbox'>,
): Promise<Partial<Row<'outbox'>> | undefined> {
  try {
    const again = await handle(context, job.type, job.payload)
    return again && { ...again, failures: 0, lastError: null }
  } catch (err) {
    context.log.error({ err, job: job.id, type: job.type }, 'Job failed')
    const delayMs = Math.min(FIRST_RETRY_MS * 2 ** job.failures, LONGEST_RETRY_MS)
    const lastError = redact(messageOf(err))
    return { runAt: context.clock() + delayMs, failures: job.failures + 1, lastError }
  }
}

function handle<Type extends JobType>(
  context: AppContext,
  type: Type,
  payload: JobPayloads[Type],
): Promise<Again<Type> | undefined> {
  return handlers[type](context, payload)
}
