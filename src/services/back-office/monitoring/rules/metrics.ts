import { type Metrics, RATES, type RateName } from '../../../../core/monitoring/metrics.ts'
import { DAY_MS, duration, HOUR_MS, MINUTE_MS } from '../../../../core/time.ts'
import type { Check, Evaluation, Rule } from './rule.ts'

const QUARTER_DAY_MS = 6 * HOUR_MS

/** A figure whose sample is too small is NaN, which is neither over nor under any limit. */
type Figures = Record<RateName | 'median' | 'p95', number>

type MetricRule = Required<Pick<Rule, 'kind' | 'everyMs'>> & {
  /** Lengths, and how long ago each ends. */
  windows: [lengthMs: number, endsAgoMs?: number][]
  /** Says what is wrong, given the figures of each window. */
  fault(limits: Check['limits'], ...figures: Figures[]): string | false
  advice: string
  sustainedSeconds?(limits: Check['limits']): number
}

const percent = (rate: number): string => `${Number((rate * 100).toFixed(1))}%`
const span = (seconds: number): string => duration(seconds * 1000)

const METRIC_RULES: MetricRule[] = [
  {
    kind: 'unviewed_spike',
    everyMs: MINUTE_MS,
    windows: [[15 * MINUTE_MS]],
    fault: (limits, { unviewedRate: rate }) =>
      rate > limits.unviewedRate && `${percent(rate)} of invoices expired unseen in 15 minutes`,
    advice: 'Check that customers are sent to `checkoutUrl`, and that it opens.',
  },
  {
    kind: 'high_abandonment',
    everyMs: MINUTE_MS,
    windows: [[HOUR_MS]],
    fault: (limits, { abandonmentRate: rate }) =>
      rate > limits.abandonmentRate && `${percent(rate)} of opened invoices expired in an hour`,
    advice: 'Open a checkout page, and check its payment methods and the time allowed.',
  },
  {
    kind: 'partial_surge',
    everyMs: MINUTE_MS,
    // A longer window would keep one burst in view for long enough to pass as sustained.
    windows: [[30 * MINUTE_MS]],
    fault: (limits, { partialRate: rate }) =>
      rate > limits.partialRate && `${percent(rate)} of payments keep falling short`,
    advice: "Look at the partial invoices for an exchange's fee, or a moving price.",
    sustainedSeconds: (limits) => limits.partialSustainedSeconds,
  },
  {
    kind: 'slow_confirmations',
    everyMs: MINUTE_MS,
    windows: [[HOUR_MS]],
    fault: (limits, { median, p95 }) =>
      (median > limits.confirmationMedianSeconds || p95 > limits.confirmationP95Seconds) &&
      `Confirmations in the last hour took ${span(median)} at the median, and ${span(p95)} at p95`,
    advice: "Check each chain's progress, its RPCs and its `confirmations`.",
  },
  {
    kind: 'conversion_drop',
    everyMs: 15 * MINUTE_MS,
    windows: [[DAY_MS], [HOUR_MS]],
    fault: (limits, { conversionRate: day }, { conversionRate: hour }) =>
      hour < limits.hourlyConversionRate
        ? `Conversion was ${percent(hour)} in the last hour`
        : day < limits.dailyConversionRate && `Conversion was ${percent(day)} over a day`,
    advice: 'Look at the expired invoices, and at whether they were opened.',
  },
  {
    kind: 'success_drop',
    everyMs: 15 * MINUTE_MS,
    windows: [[DAY_MS]],
    fault: (limits, { successRate: rate }) =>
      rate < limits.successRate && `Only ${percent(rate)} of invoices ended as paid over a day`,
    advice: 'Look at the cancelled and the expired invoices.',
  },
  {
    kind: 'abandonment_trend',
    everyMs: HOUR_MS,
    windows: [3, 2, 1, 0].map((ago) => [QUARTER_DAY_MS, ago * QUARTER_DAY_MS]),
    fault(limits, ...quarters) {
      const rates = quarters.map(({ abandonmentRate }) => abandonmentRate)
      const isSteady = rates.every((rate, index) => rate > (rates[index - 1] ?? -1))
      const isRising = isSteady && Math.max(...rates) - Math.min(...rates) > limits.abandonmentRise
      return isRising && `Abandonment has risen all day: ${rates.map(percent).join(', ')}`
    },
    advice: 'Look for what has changed in the shop, its prices or network fees.',
  },
  {
    kind: 'confirmation_drift',
    everyMs: HOUR_MS,
    windows: [[HOUR_MS], [7 * DAY_MS]],
    fault: (limits, hour, week) =>
      hour.median > week.median * limits.confirmationDriftFactor &&
      `The median confirmation took ${span(hour.median)} in the last hour, and ${span(week.median)} over the week`,
    advice: "Check each chain's progress and its RPCs.",
  },
]

export const metricRules: Rule[] = METRIC_RULES.map((rule) => ({
  kind: rule.kind,
  everyMs: rule.everyMs,
  canFlap: true,
  evaluate: (check) => evaluate(rule, check),
}))

async function evaluate(rule: MetricRule, check: Check): Promise<Evaluation> {
  const { limits, context } = check
  const windows = await Promise.all(rule.windows.map((window) => check.metrics(...window)))
  const merchants = new Set(windows.flatMap((window) => [...window.keys()]))
  // The overall figures of a single merchant would only say the same twice.
  if (merchants.size <= 2) merchants.delete(null)

  const fireAfterMs = (rule.sustainedSeconds?.(limits) ?? 0) * 1000
  const conditions = [...merchants].flatMap((merchantId) => {
    const figures = windows.map((window) =>
      figuresOf(window.get(merchantId), context.monitoring.minimumSample),
    )
    const fault = rule.fault(limits, ...figures)
    if (!fault) return []
    const message = `${fault}${merchantId ? '' : ', over all merchants'}. ${rule.advice}`
    return { merchantId, subjectId: merchantId ?? 'overall', message, fireAfterMs }
  })
  return { conditions }
}

function figuresOf(metrics: Metrics | undefined, minimumSample: number): Figures {
  const ifEnough = (sample = 0, value?: number | null): number =>
    sample >= minimumSample ? (value ?? Number.NaN) : Number.NaN
  const rate = (name: RateName): number =>
    ifEnough(metrics && RATES[name](metrics.counts)[1], metrics?.[name])
  return {
    conversionRate: rate('conversionRate'),
    successRate: rate('successRate'),
    unviewedRate: rate('unviewedRate'),
    abandonmentRate: rate('abandonmentRate'),
    partialRate: rate('partialRate'),
    median: ifEnough(metrics?.counts.confirmedOnChain, metrics?.confirmationMedianSeconds),
    p95: ifEnough(metrics?.counts.confirmedOnChain, metrics?.confirmationP95Seconds),
  }
}
