import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises'
import type { Database } from '../../../db/database.ts'
import { nextEntries, type PlacedEntry } from '../../../db/queries/metrics.ts'

/** A millisecond or two of SQLite, which runs on the thread that answers requests. */
const PIECE_ROWS = 200

/** From `from` up to but not including `to`, in milliseconds. With no merchant, of all of them. */
export type Window = { merchantId?: string; from: number; to: number }

const lastPieces = new WeakMap<Database, Promise<unknown>>()

/**
 * Visits a window's history rows in small pieces. All scans take turns at one piece at a time, so
 * that together they hold up a request no longer than one does, and use one connection.
 */
export async function scanHistory(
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
