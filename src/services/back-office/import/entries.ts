import { readTable } from '../../../gateways/import/read.ts'
import {
  type Columns,
  columnFinder,
  type Place,
  placeName,
  quoted,
  unreadable,
} from '../../../gateways/import/table.ts'
import type { Decoding } from '../../../gateways/import/text.ts'
import { COLUMNS, type Column, isNothing } from './cells.ts'
import { type Entry, readEntry, type Terms } from './entry.ts'
import { addProblem, type ImportReport } from './report.ts'

const MAX_ROWS = 500_000
const BATCH_ROWS = 1_000
const MAX_IGNORED_LISTED = 20

export type ImportFile = Decoding & { path: string }

/** A file's sound rows, in batches. The others become the report's problems. */
export async function* readEntries(
  file: ImportFile,
  terms: Terms,
  report: ImportReport,
): AsyncGenerator<Entry[]> {
  const ignored = new Set<string>()
  const references = repeatFinder('reference')
  const subscriptions = repeatFinder('stripeSubscriptionId')
  const batch: Entry[] = []
  let count = 0

  for await (const rows of readTable(file.path, columnsNoting(ignored), file)) {
    for (const row of rows) {
      const { place, values, fault } = row
      if (!fault && Object.values(values).every(isNothing) && !place.object) continue
      if (++count > MAX_ROWS) throw unreadable(`it has more than ${MAX_ROWS} rows. Split it`)
      const entry = readEntry(row, terms)
      const isSound = !Array.isArray(entry)
      const faults = [
        ...(isSound ? [] : entry),
        ...references(fault ? null : values.reference, place),
        ...subscriptions(isSound ? entry.state.stripeSubscriptionId : null, place),
      ]
      for (const message of faults) addProblem(report, place, message)
      if (isSound && faults.length === 0 && batch.push(entry) === BATCH_ROWS) yield batch.splice(0)
    }
  }
  yield batch
  // A misspelt heading would otherwise pass for an empty column.
  if (ignored.size > 0) file.notify(`Columns ignored: ${[...ignored].join(', ')}.`)
}

function columnsNoting(ignored: Set<string>): Columns<Column> {
  return {
    required: ['reference', 'subscriptionStatus'],
    find: columnFinder(COLUMNS),
    ignore(heading) {
      if (ignored.size < MAX_IGNORED_LISTED) ignored.add(quoted(heading))
    },
  }
}

/** Gives the fault of a value that an earlier row had. */
function repeatFinder(column: Column): (cell: string | null | undefined, at: Place) => string[] {
  const seen = new Map<string, Place>()
  return (cell, at) => {
    if (!cell || isNothing(cell)) return []
    const value = cell.trim()
    const first = seen.get(value)
    if (first) return [`${column} ${quoted(value)} is also on ${placeName(first)}`]
    seen.set(value, at)
    return []
  }
}
