import type { Place } from '../../../gateways/import/table.ts'

const MAX_PROBLEMS_LISTED = 100

export type Outcome = 'created' | 'updated' | 'unchanged' | 'kept'

export type ImportReport = Record<Outcome, number> & {
  /** The first ones in the file. With any, nothing is written and the counts are zero. */
  problems: (Place & { message: string })[]
  problemCount: number
}

export function emptyReport(): ImportReport {
  return { created: 0, updated: 0, unchanged: 0, kept: 0, problems: [], problemCount: 0 }
}

export function addProblem(report: ImportReport, place: Place, message: string): void {
  const { problems } = report
  const isEarlier = (other: Place): boolean =>
    (place.object ?? place.line) < (other.object ?? other.line)
  const index = problems.findLastIndex((other) => !isEarlier(other)) + 1
  problems.splice(index, 0, { ...place, message })
  problems.splice(MAX_PROBLEMS_LISTED)
  report.problemCount++
}

/** Ends an import, and rolls back whatever it has written. */
export class RowProblems extends Error {
  readonly report: ImportReport

  constructor({ problems, problemCount }: ImportReport) {
    super('Some rows cannot be imported.')
    this.report = { ...emptyReport(), problems, problemCount }
  }
}
