import { DAY_MS } from './time.ts'

const RENAMED: Record<string, string> = {
  'America/Godthab': 'America/Nuuk',
  'Asia/Calcutta': 'Asia/Kolkata',
  'Asia/Katmandu': 'Asia/Kathmandu',
  'Asia/Rangoon': 'Asia/Yangon',
  'Asia/Saigon': 'Asia/Ho_Chi_Minh',
  'Europe/Kiev': 'Europe/Kyiv',
}

const formats = new Map<string, Intl.DateTimeFormat>()

/** @example dateIn('Asia/Tokyo', Date.parse('2026-03-01T20:00Z')) // '2026-03-02' */
export function dateIn(timeZone: string, ms: number): string {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', {
      timeZone,
      year: 'numeric',
      month: '2-digit',
      day: '2-digit',
    })
  formats.set(timeZone, format)
  const [month, day, year = ''] = format.format(ms).split('/')
  return `${year.padStart(4, '0')}-${month}-${day}`
}

/** The first moment of a date such as `2026-03-29`. It is searched for, since some days have no midnight. */
export function startOfDay(timeZone: string, date: string): number {
  let [before, within] = [Date.parse(date) - DAY_MS, Date.parse(date) + DAY_MS]
  while (within - before > 1) {
    const middle = Math.floor((before + within) / 2)
    if (dateIn(timeZone, middle) < date) before = middle
    else within = middle
  }
  return within
}

/** `Intl` takes a zone's current name, but gives its former one, which nobody would look for. */
export function currentZoneName(timeZone: string): string {
  return RENAMED[timeZone] ?? timeZone
}
