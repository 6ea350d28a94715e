import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../../core/errors.ts'
import type { Metrics } from '../../../core/monitoring/metrics.ts'
import { Empty, Figures, Panel } from '../../parts/blocks.tsx'
import { Tabs } from '../../parts/fields.tsx'
import { Money, zoneName } from '../../parts/values.tsx'
import type { Screen } from '../../shell/screen.ts'
import { MEASURES, type Measure, volumeIn } from './measures.ts'
import { PERIODS, type Period, readPeriod, type Step } from './periods.ts'
import { formatValue, type Plot } from './plot.ts'

type ChartProps = { measure: Measure; period: Period; total: Metrics; steps: Step[] }

export const chartScreen: Screen = {
  path: '/charts',
  async show({ context, merchantId, query, timeZone }) {
    const period = PERIODS.find(({ name }) => name === query.period)
    if (!period) throw invalidField('period', 'must be 7_days or 30_days, or be left out')
    const { total, steps } = await readPeriod(context, period, { merchantId, timeZone })
    const measures = [...total.volume.map(({ currency }) => volumeIn(currency)), ...MEASURES]
    const isActive = Object.values(total.counts).some((count) => count > 0)
    return {
      title: 'Charts',
      subtitle: `By the ${period.step.toLowerCase()}, in ${zoneName(timeZone)}.`,
      body: (
        <>
          <Tabs name="period" all="24 hours" values={PERIODS.flatMap(({ name }) => name ?? [])} />
          <Figures items={headlines(total)} />
          {isActive ? (
            <div class="charts">
              {measures.map((measure) => (
                <Chart measure={measure} period={period} total={total} steps={steps} />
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
  const { measure, total, steps } = props
  const { title, hint, unit, series } = measure
  const plot: Plot = {
    unit,
    labels: steps.map(({ label }) => label),
    series: series.map(({ value }) => steps.map(value)),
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

function Values({ measure: { title, series }, period, steps }: ChartProps): JSX.Element {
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
        {steps.map((step) => (
          <tr>
            <th scope="row">{step.label}</th>
            {series.map(({ text }) => (
              <td class="is-number">{text(step)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}
