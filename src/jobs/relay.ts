import { startLoop } from '../services/kernel/loop.ts'
import type { AppContext } from '../services/rails/all.ts'
import { leaseDueJobs } from './lease.ts'
import { runJob } from './run-job.ts'
import type { Runner, RunTicket } from './runner.ts'

/** Finds the jobs that have come due, and those that another process has added. */
const POLL_MS = 100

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
