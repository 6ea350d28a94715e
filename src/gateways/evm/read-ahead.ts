import type { RawLog } from './answers.ts'
import type { LogFilter, Reader } from './reader.ts'

export type ReadAhead = Pick<Reader, 'logs'> & {
  /** Sends a query now, for `logs` to pick up if it is next asked the same. */
  prefetch(filter: LogFilter): void
}

/**
 * Lets the provider work on the next range while this one is being committed. An answer that has
 * waited is no risk, because it is put to the same proofs as any other.
 */
export function readingAhead(reader: Reader): ReadAhead {
  let waiting: { query: string; logs: Promise<RawLog[]> } | undefined
  return {
    prefetch(filter) {
      waiting = { query: JSON.stringify(filter), logs: reader.logs(filter) }
      waiting.logs.catch(() => undefined)
    },
    logs(filter) {
      const ready = waiting?.query === JSON.stringify(filter) ? waiting.logs : undefined
      waiting = undefined
      // A failure may be old news by now.
      return ready ? ready.catch(() => reader.logs(filter)) : reader.logs(filter)
    },
  }
}
