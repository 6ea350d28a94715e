import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises'
import { invalidField, Refusal } from '../../../core/errors.ts'
import {
  addEntry,
  emptyTotals,
  type Metrics,
  metricsOf,
  type Totals,
} from '../../../core/monitoring/metrics.ts'
import { DAY_MS } from '../../../core/time.ts'
import type { Database } from '../../../db/database.ts'
import { nextEntries, type PlacedEntry } from '../../../db/queries/metrics.ts'
import type { Context } from '../../kernel/context.ts'

/** A millisecond or two of SQLite, which runs on the thread that answers requests. */
const PIECE_ROWS = 200

export const MAX_WINDOW_DAYS = 366
const MAX_BUCKETS = 1_000
const MAX_READINGS = 64
/** Of one merchant's figures, or of the overall ones, so that nobody can take every place. */
const MAX_READINGS_EACH = 8

export type Bucket = Metrics & { from: number; to: number }

const underWay = new WeakMap<Database, Set<Window>>()

export function readMetrics({ db }: Context, window: Window): Promise<Metrics> {
  return admitted(db, window, () => measure(db, window))
}

/** Each bucket is a window of its own. They start at `from`, and the last may be short. */
export function readMetricSeries(
  { db }: Context,
  { stepMs, ...window }: Window & { stepMs: number },
): Promise<Bucket[]> {
  return admitted(db, window, async () => {
    if (!Number.isInteger(stepMs) || stepMs < (window.to - window.from) / MAX_BUCKETS)
      throw invalidField('stepMs', `must be a whole number that gives at most ${MAX_BUCKETS} steps`)
    const buckets: Bucket[] = []
    for (let from = window.from; from < window.to; from += stepMs) {
      const span = { from, to: Math.min(from + stepMs, window.to) }
      buckets.push({ ...span, ...(await measure(db, { ...window, ...span })) })
    }
    return buckets
  })
}

/** The metrics of each merchant that was active, and under `null` the overall ones, in one pass. */
export async function readMetricsByMerchant(
  { db }: Context,
  window: Window & { signal?: AbortSignal },
): Promise<Map<string | null, Metrics>> {
  const overall = emptyTotals(window.from)
  const totals = new Map<string | null, Totals>([[null, overall]])
  await scanHistory(db, window, (entry) => {
    const own = totals.get(entry.merchantId) ?? emptyTotals(window.from)
    totals.set(entry.merchantId, own)
    addEntry(own, entry)
    addEntry(overall, entry)
  })
  return new Map([...totals].map(([merchantId, own]) => [merchantId, metricsOf(own)]))
}

async function measure(db: Database, window: Window): Promise<Metrics> {
  const totals = emptyTotals(window.from)
  await scanHistory(db, window, (entry) => addEntry(totals, entry))
  return metricsOf(totals)
}

async function admitted<Result>(
  db: Database,
  window: Window,
  read: () => Promise<Result>,
): Promise<Result> {
  if (!(window.from < window.to)) throw invalidField('from', 'must be before `to`')
  if (window.to - window.from > MAX_WINDOW_DAYS * DAY_MS)
    throw invalidField('from', `must be at most ${MAX_WINDOW_DAYS} days before \`to\``)

  const readings = underWay.get(db) ?? new Set()
  const alike = [...readings].filter(({ merchantId }) => merchantId === window.merchantId)
  if (readings.size >= MAX_READINGS || alike.length >= MAX_READINGS_EACH)
    throw new Refusal('rate_limited', 'Too many metrics are being worked out. Ask again shortly.')
  const place = { ...window }
  underWay.set(db, readings.add(place))
  try {
    return await read()
  } finally {
    readings.delete(place)
  }
}

/** From `from` up to but not including `to`, in milliseconds. With no merchant, of all of them. */
export type Window = { merchantId?: string; from: number; to: number }

const lastPieces = new WeakMap<Database, Promise<unknown>>()

/**
 * Visits a window's history rows in small pieces. All scans take turns at one piece at a time, so
 * that together they hold up a request no longer than one does, and use one connection.
 */
async function scanHistory(
  db: Database,
  { merchantId, from, to, signal }: Window & { signal?: AbortSignal },
  visit: (entry: PlacedEntry) => void,
): Promise<void> {
  for (let after = { at: from, sequence: -1 }; ; ) {
    signal?.throwIfAborted()
    const piece = { merchantId, at: after.at, sequence: after.sequence, to, limit: PIECE_ROWS }
    const entries = await inTurn(db, () => nextEntries(db, piece))
    for (const entry of entries) visit(entry)
    const last = entries[PIECE_ROWS - 1]
    if (!last) return
    after = last
  }
}

/**
 * After a full piece, the thread rests for as long as it worked. One that never sleeps waits behind
 * every other process when the cores are busy, and so do the requests that it answers.
 */
function inTurn(db: Database, read: () => Promise<PlacedEntry[]>): Promise<PlacedEntry[]> {
  let startedAt = 0
  const piece = Promise.resolve(lastPieces.get(db)).then(() => {
    startedAt = performance.now()
    return read()
  })
  const rest = piece.then(
    ({ length }) => (length < PIECE_ROWS ? nextTurn() : delay(performance.now() - startedAt)),
    () => undefined,
  )
  lastPieces.set(db, rest)
  return piece
}
