// What the server and the browser both know about a chart.

export type Unit = 'money' | 'count' | 'rate' | 'seconds'

/** Each series has a value for each label. A null is a step with nothing to measure. */
export type Plot = { unit: Unit; labels: string[]; series: (number | null)[][] }

export function formatValue(unit: Unit, value: number | null): string {
  if (value === null) return '–'
  if (unit === 'rate') return `${Number((value * 100).toFixed(1))}%`
  return unit === 'seconds' ? formatSeconds(Math.round(value)) : value.toLocaleString('en')
}

function formatSeconds(seconds: number): string {
  const minutes = Math.floor(seconds / 60)
  const parts =
    minutes < 60
      ? { min: minutes, s: seconds % 60 }
      : { h: Math.floor(minutes / 60), min: minutes % 60 }
  const filled = Object.entries(parts).filter(([, count]) => count > 0)
  return filled.map(([unit, count]) => `${count} ${unit}`).join(' ') || '0 s'
}
