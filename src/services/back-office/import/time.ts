const EARLIEST = Date.UTC(2000, 0)
const LATEST = Date.UTC(10_000, 0)

const MONTHS =
  'january february march april may june july august september october november december'.split(' ')

const UNIX = /^(\d{9,10}|\d{12,13})(?:[.,](\d+))?$/
const GROUPED = /^\d{1,3}([,. '’\u00a0\u202f])\d{3}(?:\1\d{3}){2,3}$/
const CLOCK =
  /(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(?:z|utc|gmt)? ?(?:([+-])([01]\d):?([0-5]\d)?)?(?: utc)?$/
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /

const FIX = 'Write it as 2027-04-30T12:00:00Z, or in Unix seconds'
const NOT_A_TIME = `is not a date. ${FIX}`

type Day = [year: number, month: number, day: number]

/** Milliseconds since 1970, or what is wrong with the text. A time with no offset is in UTC. */
export function readTime(text: string): number | string {
  const digits = GROUPED.test(text) ? text.replace(/\D/g, '') : text
  const time = unixTime(digits) ?? calendarTime(text.toLowerCase().replace(/\s+/g, ' '))
  if (typeof time === 'string' || (time >= EARLIEST && time < LATEST)) return time
  return 'is not between the years 2000 and 9999'
}

function unixTime(text: string): number | undefined {
  const [, whole, fraction] = UNIX.exec(text) ?? []
  if (whole === undefined) return undefined
  return whole.length > 10 ? Number(whole) : Number(whole) * 1000 + millisecondsOf(fraction)
}

function calendarTime(text: string): number | string {
  const clock = CLOCK.exec(text)
  const day = readDay(text.slice(0, clock?.index).replace(WEEKDAY, ''))
  if (typeof day === 'string') return day
  const [year, month, date] = day
  const midnight = new Date(Date.UTC(year, month - 1, date))
  const sinceMidnight = clock ? readClock(clock) : 0
  const isReal = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === date
  if (!isReal || sinceMidnight === undefined) return 'is a date or time that does not exist'
  return midnight.getTime() + sinceMidnight
}

function readDay(text: string): Day | string {
  const parts = text.split(/[-/., ]+/)
  const [first = '', second = '', last = ''] = parts
  if (parts.length !== 3 || !parts.every((part) => /^(\d{1,4}|[a-z]{3,9})$/.test(part)))
    return NOT_A_TIME
  const [a, b, year] = [Number(first), Number(second), Number(last)]
  if (/^\d{4}$/.test(first)) return [a, monthNamed(second) || b, year]
  if (Number.isNaN(year)) return NOT_A_TIME
  if (last.length !== 4) return `is ambiguous: its year is not written in full. ${FIX}`
  if (monthNamed(first)) return [year, monthNamed(first), b]
  if (monthNamed(second)) return [year, monthNamed(second), a]
  if (Number.isNaN(a + b)) return NOT_A_TIME
  if (a > 12 || a === b) return [year, b, a]
  if (b > 12) return [year, a, b]
  return `is ambiguous: the day or the month could be first. ${FIX}`
}

/** From 1, or 0 if the word is no month. */
function monthNamed(word: string): number {
  return MONTHS.findIndex((month) => month.startsWith(word)) + 1
}

function readClock(clock: RegExpExecArray): number | undefined {
  const [, hours, minutes, seconds = 0, fraction, half, sign, zoneHours = 0, zoneMinutes = 0] =
    clock
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59)
    return undefined
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours)
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes))
  const minute = hour * 60 + Number(minutes) - offset
  return (minute * 60 + Number(seconds)) * 1000 + millisecondsOf(fraction)
}

function millisecondsOf(fraction = ''): number {
  return Number(fraction.slice(0, 3).padEnd(3, '0'))
}
