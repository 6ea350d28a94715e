import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../../core/errors.ts'
import type { Metrics } from '../../../core/monitoring/metrics.ts'
import { DAY_MS } from '../../../core/time.ts'
import {
  type Bucket,
  readMetricSeries,
  readMetrics,
} from '../../../services/back-office/monitoring/metrics.ts'
import { Empty, Figures, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/fields.tsx'
import { Money } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { MEASURES, type Measure, volumeIn } from './measures.ts'
import { formatValue, type Plot } from './plot.ts'

/** Whole hours or days of UTC, the last of them still under way. The default has no name. */
type Period = { name?: string; steps: number; stepMs: number; step: 'Hour' | 'Day' }

const PERIODS: readonly Period[] = [
  { steps: 24, stepMs: DAY_MS / 24, step: 'Hour' },
  { name: '7_days', steps: 7, stepMs: DAY_MS, step: 'Day' },
  { name: '30_days', steps: 30, stepMs: DAY_MS, step: 'Day' },
]

const FORMATS = {
  Hour: new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone: 'UTC' }),
  Day: new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' }),
}

function stepLabel({ step }: Period, at: number): string {
  return FORMATS[step].format(at)
}

type ChartProps = { measure: Measure; period: Period; total: Metrics; buckets: Bucket[] }

export const chartScreen: Screen = {
  path: '/charts',
  async show({ context, merchantId, query }) {
    const period = PERIODS.find(({ name }) => name === query.period)
    if (!period) throw invalidField('period', 'must be 7_days or 30_days, or be left out')
    const { stepMs, steps } = period
    const to = (Math.floor(context.clock() / stepMs) + 1) * stepMs
    const window = { merchantId, from: to - steps * stepMs, to }
    const total = await readMetrics(context, window)
    const buckets = await readMetricSeries(context, { ...window, stepMs })
    const measures = [...total.volume.map(({ currency }) => volumeIn(currency)), ...MEASURES]
    const isActive = Object.values(total.counts).some((count) => count > 0)
    return {
      title: 'Charts',
      subtitle: `By the ${period.step.toLowerCase()}, in UTC.`,
      body: (
        <>
          <Tabs name="period" all="24 hours" values={PERIODS.flatMap(({ name }) => name ?? [])} />
          <Figures items={headlines(total)} />
          {isActive ? (
            <div class="charts">
              {measures.map((measure) => (
                <Chart measure={measure} period={period} total={total} buckets={buckets} />
              ))}
            </div>
          ) : (
            <Panel>
              <Empty icon="chart" title="No invoices in this period" />
            </Panel>
          )}
        </>
      ),
    }
  },
}

function headlines(total: Metrics): Record<string, Child> {
  const volumes = total.volume.map(({ currency, amount }) => [
    `Volume in ${currency}`,
    <Money amount={amount} unit={currency} />,
  ])
  return {
    ...Object.fromEntries(volumes),
    'Invoices paid': formatValue('count', total.counts.paid),
    Conversion: formatValue('rate', total.conversionRate),
    'Median confirmation': formatValue('seconds', total.confirmationMedianSeconds),
  }
}

/** The script draws the plot. The legend and the table say the same without it. */
function Chart(props: ChartProps): JSX.Element {
  const { measure, period, total, buckets } = props
  const { title, hint, unit, series } = measure
  const plot: Plot = {
    unit,
    labels: buckets.map(({ from }) => stepLabel(period, from)),
    series: series.map(({ value }) => buckets.map(value)),
  }
  return (
    <Panel title={title} hint={hint}>
      <div class="chart">
        <ul class="legend">
          {series.map(({ label, text }) => (
            <li>
              {label} <strong>{text(total)}</strong>
            </li>
          ))}
          <li class="step" />
        </ul>
        <div class="plot" data-plot={JSON.stringify(plot)} aria-hidden="true" />
        <details class="more">
          <summary>Show as a table</summary>
          <Values {...props} />
        </details>
      </div>
    </Panel>
  )
}

function Values({ measure: { title, series }, period, buckets }: ChartProps): JSX.Element {
  return (
    <table aria-label={title}>
      <thead>
        <tr>
          <th scope="col">{period.step}</th>
          {series.map(({ label }) => (
            <th scope="col" class="is-number">
              {label}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {buckets.map((bucket) => (
          <tr>
            <th scope="row">{stepLabel(period, bucket.from)}</th>
            {series.map(({ text }) => (
              <td class="is-number">{text(bucket)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}
