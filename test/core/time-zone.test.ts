import { expect, test } from 'vitest'
import { dateIn, startOfDay } from '../../src/core/time-zone.ts'

test.each([
  ['UTC', '2026-03-01', '2026-03-01T00:00Z'],
  ['Asia/Kathmandu', '2026-03-01', '2026-02-28T18:15Z'],
  ['Pacific/Kiritimati', '2026-01-01', '2025-12-31T10:00Z'],
  ['Pacific/Pago_Pago', '2026-01-01', '2026-01-01T11:00Z'],
  // A day of 23 hours and the one after it, and then a day of 25.
  ['Europe/Berlin', '2026-03-29', '2026-03-28T23:00Z'],
  ['Europe/Berlin', '2026-03-30', '2026-03-29T22:00Z'],
  ['Europe/Berlin', '2026-10-25', '2026-10-24T22:00Z'],
  ['Europe/Berlin', '2026-10-26', '2026-10-25T23:00Z'],
  // No midnight, two midnights, and a last hour that comes twice.
  ['America/Santiago', '2024-09-08', '2024-09-08T04:00Z'],
  ['America/Havana', '2024-11-03', '2024-11-03T04:00Z'],
  ['America/Santiago', '2024-04-07', '2024-04-07T04:00Z'],
])('in %s, %s starts at %s', (zone, date, start) => {
  expect(startOfDay(zone, date)).toBe(Date.parse(start))
  expect(dateIn(zone, Date.parse(start))).toBe(date)
  expect(dateIn(zone, Date.parse(start) - 1)).not.toBe(date)
})

test('a date that a zone skipped has no length', () => {
  expect(startOfDay('Pacific/Apia', '2011-12-30')).toBe(startOfDay('Pacific/Apia', '2011-12-31'))
})
