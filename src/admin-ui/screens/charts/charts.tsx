import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Metrics } from '../../../core/monitoring/metrics.ts'
import type { Bucket } from '../../../services/back-office/monitoring/metrics.ts'
import { Empty, Figures, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/filters.tsx'
import { Money } from '../../parts/values.tsx'
import type { Screen } from '../../shell/layout.tsx'
import { MEASURES, type Measure, volumeIn } from './measures.ts'
import { PERIODS, type Period, stepLabel } from './periods.ts'
import { formatValue, type Plot } from './plot.ts'

type ChartProps = { measure: Measure; period: Period; total: Metrics; buckets: Bucket[] }

export function chartScreen(period: Period, total: Metrics, buckets: Bucket[]): Screen {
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
