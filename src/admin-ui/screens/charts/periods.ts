import { DAY_MS } from '../../../core/time.ts'

/** Whole hours or days of UTC, the last of them still under way. The default has no name. */
export type Period = { name?: string; steps: number; stepMs: number; step: 'Hour' | 'Day' }

export const PERIODS: readonly Period[] = [
  { steps: 24, stepMs: DAY_MS / 24, step: 'Hour' },
  { name: '7_days', steps: 7, stepMs: DAY_MS, step: 'Day' },
  { name: '30_days', steps: 30, stepMs: DAY_MS, step: 'Day' },
]

const FORMATS = {
  Hour: new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone: 'UTC' }),
  Day: new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' }),
}

export function stepLabel({ step }: Period, at: number): string {
  return FORMATS[step].format(at)
}
