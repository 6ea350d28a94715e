import { formatMoney } from '../../../core/currencies.ts'
import type { Metrics } from '../../../core/monitoring/metrics.ts'
import { grouped } from '../../parts/values.tsx'
import { formatValue, type Unit } from './plot.ts'

type Series = {
  label: string
  value(metrics: Metrics): number | null
  text(metrics: Metrics): string
}

export type Measure = { title: string; hint: string; unit: Unit; series: Series[] }

function measure(about: Omit<Measure, 'series'>, values: Record<string, Series['value']>): Measure {
  const series = Object.entries(values).map(([label, value]) => ({
    label,
    value,
    text: (metrics: Metrics) => formatValue(about.unit, value(metrics)),
  }))
  return { ...about, series }
}

/** Only the drawing is rounded: the text keeps every digit. */
export function volumeIn(currency: string): Measure {
  const amount = ({ volume }: Metrics): string =>
    volume.find((sum) => sum.currency === currency)?.amount ?? formatMoney(0n, currency)
  return {
    title: `Volume in ${currency}`,
    hint: 'The prices of the invoices that were paid.',
    unit: 'money',
    series: [{ label: currency, value: (m) => Number(amount(m)), text: (m) => grouped(amount(m)) }],
  }
}

export const MEASURES: readonly Measure[] = [
  measure(
    { title: 'Invoices', hint: 'How many were created, and how many paid.', unit: 'count' },
    { Created: (m) => m.counts.created, Paid: (m) => m.counts.paid },
  ),
  measure(
    {
      title: 'Conversion and success',
      hint: 'The share of finished invoices that were paid. Conversion leaves out cancelled ones.',
      unit: 'rate',
    },
    { Conversion: (m) => m.conversionRate, Success: (m) => m.successRate },
  ),
  measure(
    {
      title: 'Where payments are lost',
      hint: 'Never opened, opened and left, or paid short at first.',
      unit: 'rate',
    },
    {
      Unviewed: (m) => m.unviewedRate,
      Abandoned: (m) => m.abandonmentRate,
      Partial: (m) => m.partialRate,
    },
  ),
  measure(
    { title: 'Time to confirm', hint: 'From seen on a network to paid.', unit: 'seconds' },
    {
      Median: (m) => m.confirmationMedianSeconds,
      '95th percentile': (m) => m.confirmationP95Seconds,
    },
  ),
]
