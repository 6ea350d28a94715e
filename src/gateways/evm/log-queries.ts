import type { RawLog } from './answers.ts'
import type { LogFilter, Reader } from './reader.ts'

const FIRST_BLOCKS = 100
const MAX_BLOCKS = 2_000
/** Well under the smallest cap on results that providers are known to set. */
const COMFORTABLE_LOGS = 8_000
/** After a refusal, how many answers to have before trying a longer range again. */
const ANSWERS_BEFORE_GROWTH = 10

/** How many blocks to ask one provider about at once. None says what its limit is in one way. */
export type RangeLimit = {
  blocks(): number
  worked(blocks: number, logs: number): void
  failed(blocks: number, options: { wasRefused: boolean }): void
}

export function createRangeLimit(): RangeLimit {
  let limit = FIRST_BLOCKS
  let lastGood = 0
  let holdFor = 0

  return {
    blocks: () => limit,

    worked(blocks, logs) {
      if (blocks < limit && logs <= COMFORTABLE_LOGS) return
      lastGood = blocks
      const growth = holdFor-- > 0 ? 1 : 1.5
      const byDensity = Math.floor((blocks * COMFORTABLE_LOGS) / Math.max(logs, 1))
      limit = Math.max(1, Math.min(Math.ceil(blocks * growth), byDensity, MAX_BLOCKS))
    },

    failed(blocks, { wasRefused }) {
      limit = lastGood > 0 && lastGood < blocks ? lastGood : Math.ceil(blocks / 2)
      holdFor = wasRefused && blocks > 1 ? ANSWERS_BEFORE_GROWTH : 0
    },
  }
}

export type Prefetching = Pick<Reader, 'logs'> & {
  /** Sends a query now, for `logs` to pick up if it is next asked the same. */
  prefetch(filter: LogFilter): void
}

/**
 * Lets the provider work on the next range while this one is being committed. An answer that has
 * waited is no risk, because it is put to the same proofs as any other.
 */
export function prefetching(reader: Reader): Prefetching {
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
