import { invalidField } from '../../../core/errors.ts'
import { readMetricSeries, readMetrics } from '../../../services/back-office/monitoring/metrics.ts'
import type { Section } from '../../shell/screen.ts'
import { chartScreen } from './charts.tsx'
import { PERIODS } from './periods.ts'

export const chartSection: Section = {
  label: 'Charts',
  icon: 'chart',
  group: 'Overview',
  pages: [
    {
      path: '/charts',
      async show({ context, merchantId, query }) {
        const period = PERIODS.find(({ name }) => name === query.period)
        if (!period) throw invalidField('period', 'must be 7_days or 30_days, or be left out')
        const { stepMs, steps } = period
        const to = (Math.floor(context.clock() / stepMs) + 1) * stepMs
        const window = { merchantId, from: to - steps * stepMs, to }
        return chartScreen(
          period,
          await readMetrics(context, window),
          await readMetricSeries(context, { ...window, stepMs }),
        )
      },
    },
  ],
}
