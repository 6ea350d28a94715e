import { duration, isoTime, MINUTE_MS } from '../../../../core/time.ts'
import { allCursors } from '../../../../db/queries/chains.ts'
import { allOutages, failingEndpoints, stuckInvoices } from '../../../../db/queries/monitoring.ts'
import type { Look, Rule, Trouble, Verdict } from './rule.ts'

export const healthRules: Rule[] = [
  { kind: 'watcher_behind', canWaver: true, judge: judgeWatchers },
  { kind: 'stuck_confirmation', canWaver: true, judge: judgeConfirming },
  { kind: 'endpoint_failing', everyMs: MINUTE_MS, canWaver: true, judge: judgeEndpoints },
]

/** It reads only the database, so the watcher may be in another process, or in none. */
async function judgeWatchers({ context: { db, chains }, now, limits }: Look): Promise<Verdict> {
  const [cursors, outages] = [await allCursors(db), await allOutages(db)]
  const stalledMs = limits.watcherStalledSeconds * 1000
  const advice = 'Check that a server has the watcher role, and that the chain makes blocks.'

  function troubleOf(id: string): Pick<Trouble, 'message' | 'fireAfterMs'> | undefined {
    const cursor = cursors.get(id)
    const outage = outages.find(({ chain }) => chain === id)
    if (outage && now - outage.since >= limits.rpcFailingSeconds * 1000) {
      return {
        message: `The RPCs of ${id} all fail, since ${isoTime(outage.since)}. Run \`tillwatch doctor\`. The last error: ${outage.error}`,
      }
    }
    if (!cursor) return { message: `${id} has never been read. ${advice}`, fireAfterMs: stalledMs }
    if (now - cursor.updatedAt < stalledMs) return undefined
    return {
      message: `${id} has not advanced past block ${cursor.number} since ${isoTime(cursor.updatedAt)}. ${advice}`,
    }
  }

  return {
    troubles: [...chains.keys()].flatMap((subjectId) => {
      const trouble = troubleOf(subjectId)
      return trouble ? { ...trouble, merchantId: null, subjectId } : []
    }),
  }
}

/** One alert for each merchant, because a chain that stops leaves all its invoices stuck. */
async function judgeConfirming({ context, now, limits }: Look): Promise<Verdict> {
  const limitMs = limits.stuckConfirmationSeconds * 1000
  const stuck = await stuckInvoices(context.db, { before: now - limitMs })
  return {
    troubles: stuck.map(({ merchantId, count, oldestId }) => ({
      merchantId,
      subjectId: merchantId,
      message:
        `Invoice ${oldestId}${count > 1 ? ` and ${count - 1} more have` : ' has'} been confirming ` +
        `for over ${duration(limitMs)}. Look at its transfers, and at how far their chain has been read.`,
    })),
  }
}

async function judgeEndpoints({ context, limits }: Look): Promise<Verdict> {
  const endpoints = await failingEndpoints(context.db, { failures: limits.endpointFailures })
  return {
    troubles: endpoints.map(({ id, merchantId }) => ({
      merchantId,
      subjectId: id,
      message: `Webhook endpoint ${id} keeps failing. Its log of attempts has the answers that it gave.`,
      fireAfterMs: limits.endpointFailingSeconds * 1000,
    })),
  }
}
