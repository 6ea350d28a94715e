import { HOUR_MS } from '../../../core/time.ts'
import type { Database } from '../../../db/database.ts'
import type { Context } from '../../kernel/context.ts'
import { readMetricsByMerchant } from './metrics.ts'
import type { Look } from './rules/rule.ts'

/** Several days of so many invoices are costly to read, and a few more hours hardly change them. */
const MANY_INVOICES = 10_000
const LONG_MS = 48 * HOUR_MS
const REUSE_MS = 6 * HOUR_MS

type ByMerchant = Awaited<ReturnType<Look['metrics']>>

const lastLongWindow = new WeakMap<
  Database,
  { lengthMs: number; to: number; metrics: ByMerchant }
>()

export function newLook(context: Context, signal: AbortSignal | undefined): Look {
  const now = context.clock()
  const windows = new Map<string, Promise<ByMerchant>>()

  async function read(lengthMs: number, to: number): Promise<ByMerchant> {
    const last = lastLongWindow.get(context.db)
    if (last?.lengthMs === lengthMs && Math.abs(to - last.to) < REUSE_MS) return last.metrics
    const metrics = await readMetricsByMerchant(context, { from: to - lengthMs, to, signal })
    if (lengthMs > LONG_MS && (metrics.get(null)?.counts.created ?? 0) > MANY_INVOICES)
      lastLongWindow.set(context.db, { lengthMs, to, metrics })
    return metrics
  }

  return {
    context,
    now,
    limits: context.monitoring.thresholds,
    metrics(lengthMs, endsAgoMs = 0) {
      const key = `${lengthMs} ${endsAgoMs}`
      const metrics = windows.get(key) ?? read(lengthMs, now + 1 - endsAgoMs)
      windows.set(key, metrics)
      return metrics
    },
  }
}
