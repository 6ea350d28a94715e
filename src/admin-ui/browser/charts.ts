import uPlot from 'uplot'
import 'uplot/dist/uPlot.min.css'
import { formatValue, type Plot, type Unit } from '../screens/charts/plot.ts'

const FONT = '12px system-ui, sans-serif'
/** So that colour is not all that tells lines apart. The legend's strokes are the same. */
const DASHES = [[], [7, 4], [2, 3]]
const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((power) =>
  [1, 2, 5].map((digit) => digit * 10 ** power),
)
const AXIS_STEPS: Partial<Record<Unit, number[]>> = {
  count: WHOLE_STEPS,
  // A day's sales in ETH can be a small fraction of one.
  money: [1e-6, 1e-5, 1e-4, 0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5, ...WHOLE_STEPS],
  seconds: [1, 5, 15, 30, 60, 120, 300, 600, 1_800, ...WHOLE_STEPS.map((hours) => hours * 3_600)],
}
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 })

export function drawChart(element: HTMLElement): void {
  const plot: Plot = JSON.parse(element.dataset.plot ?? '')
  const color = (name: string) => (): string => getComputedStyle(element).getPropertyValue(name)
  const size = (): { width: number; height: number } => ({
    width: element.clientWidth,
    height: element.clientHeight,
  })
  const options: uPlot.Options = {
    ...size(),
    padding: [10, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, points: { show: false } },
    scales: {
      x: { time: false, range: [-0.5, plot.labels.length - 0.5] },
      y: { range: (_, __, max) => [0, plot.unit === 'rate' ? 1 : (max || 1) * 1.1] },
    },
    axes: axesOf(plot, color),
    series: [{}, ...plot.series.map((_, n) => seriesOf(plot.unit, n, color(`--series-${n + 1}`)))],
    hooks: { setCursor: [legendOf(element.parentElement ?? element)] },
  }
  const chart = new uPlot(options, [[...plot.labels.keys()], ...plot.series], element)
  new ResizeObserver(() => chart.setSize(size())).observe(element)
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw())
}

function axesOf({ unit, labels }: Plot, color: (name: string) => () => string): uPlot.Axis[] {
  const axis = { font: FONT, stroke: color('--muted'), ticks: { show: false } }
  const text = (value: number): string =>
    unit === 'money' || unit === 'count' ? COMPACT.format(value) : formatValue(unit, value)
  return [
    {
      ...axis,
      size: 26,
      space: 52,
      incrs: [1, 2, 3, 4, 6, 12],
      grid: { show: false },
      values: (_, steps) => steps.map((step) => labels[step] ?? ''),
    },
    {
      ...axis,
      size: unit === 'seconds' ? 76 : 46,
      incrs: AXIS_STEPS[unit] ?? [0.05, 0.1, 0.25, 0.5, 1],
      grid: { stroke: color('--line'), width: 1 },
      values: (_, values) => values.map(text),
    },
  ]
}

function seriesOf(unit: Unit, index: number, color: () => string): uPlot.Series {
  if (unit === 'money') {
    const paths = uPlot.paths.bars?.({ size: [0.65, 44], radius: 0.1 })
    return { paths, fill: color, width: 0, points: { show: false } }
  }
  const dash = DASHES[index]?.map((length) => length * devicePixelRatio)
  const points = { show: unit !== 'count', size: 5, fill: color }
  return { stroke: color, width: 2, dash, spanGaps: true, points }
}

/** Under the pointer, the legend shows that step's row of the table in place of the whole period. */
function legendOf(chart: Element): (plot: uPlot) => void {
  const slots = [chart.querySelector('.step'), ...chart.querySelectorAll('.legend strong')]
  const totals = slots.map((slot) => slot?.textContent ?? '')
  const rows = chart.querySelectorAll('tbody tr')
  return ({ cursor }) => {
    const cells = rows[cursor.idx ?? -1]?.children
    for (const [index, slot] of slots.entries())
      slot?.replaceChildren(cells?.[index]?.textContent ?? totals[index] ?? '')
  }
}
