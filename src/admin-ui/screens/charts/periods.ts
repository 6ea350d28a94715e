import type { Metrics } from '../../../core/monitoring/metrics.ts'
import { DAY_MS, HOUR_MS } from '../../../core/time.ts'
import { dateIn, startOfDay } from '../../../core/time-zone.ts'
import { readMetrics } from '../../../services/back-office/monitoring/metrics.ts'
import type { Context } from '../../../services/kernel/context.ts'

/** Whole hours or days of a time zone, the last of them still under way. The default has no name. */
export type Period = { name?: string; count: number; step: 'Hour' | 'Day' }

export const PERIODS: readonly Period[] = [
  { count: 24, step: 'Hour' },
  { name: '7_days', count: 7, step: 'Day' },
  { name: '30_days', count: 30, step: 'Day' },
]

const LABELS: Record<Period['step'], Intl.DateTimeFormatOptions> = {
  Hour: { timeStyle: 'short' },
  Day: { day: 'numeric', month: 'short' },
}

export type Step = Metrics & { label: string }

/** Each step is read on its own, because a day on which the clocks change is not 24 hours long. */
export async function readPeriod(
  context: Context,
  { count, step }: Period,
  { merchantId, timeZone }: { merchantId: string | undefined; timeZone: string },
): Promise<{ total: Metrics; steps: Step[] }> {
  const startOf = (step === 'Hour' ? hourStarts : dayStarts)(timeZone, context.clock())
  const total = await readMetrics(context, { merchantId, from: startOf(1 - count), to: startOf(1) })
  const labels = new Intl.DateTimeFormat('en-GB', { ...LABELS[step], timeZone })
  const steps: Step[] = []
  for (let offset = 1 - count; offset <= 0; offset++) {
    const [from, to] = [startOf(offset), startOf(offset + 1)]
    const metrics = await readMetrics(context, { merchantId, from, to })
    steps.push({ ...metrics, label: labels.format(from) })
  }
  return { total, steps }
}

/** Gives the start of the step that is so many after the one under way. */
type StartOf = (offset: number) => number

/** Counted from the day's start, since some zones are a part of an hour away from UTC. */
function hourStarts(timeZone: string, now: number): StartOf {
  const intoHourMs = (now - startOfDay(timeZone, dateIn(timeZone, now))) % HOUR_MS
  return (offset) => now - intoHourMs + offset * HOUR_MS
}

function dayStarts(timeZone: string, now: number): StartOf {
  const today = Date.parse(dateIn(timeZone, now))
  return (offset) => startOfDay(timeZone, dateIn('UTC', today + offset * DAY_MS))
}
