const FIRST_BLOCKS = 100
const MAX_BLOCKS = 2_000
/** Well under the smallest cap on results that providers are known to set. */
const COMFORTABLE_LOGS = 8_000
/** After a refusal, how many answers to have before trying a longer range again. */
const PATIENCE = 10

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
      holdFor = wasRefused && blocks > 1 ? PATIENCE : 0
    },
  }
}
