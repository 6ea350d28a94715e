import type { Address } from '../../core/chain.ts'
import { MAX_WATCHED } from '../watched.ts'

/** When each open invoice's address was last seen to hold no new coin, by the chain's clock. */
export type CheckTimes = {
  /** The watcher began at a block of this time, which stands in for the checks before that. */
  noteStart(timeMs: number): void
  note(addresses: readonly Address[], timeMs: number): void
  /** `roundMs` is the time of the last round that checked every address, if there was one. */
  lastOf(address: Address, roundMs: number | undefined): number | undefined
}

export function createCheckTimes(): CheckTimes {
  const times = new Map<Address, number>()
  let othersMs: number | undefined

  return {
    noteStart(timeMs) {
      othersMs ??= timeMs
    },

    note(addresses, timeMs) {
      for (const address of addresses) {
        times.delete(address)
        times.set(address, timeMs)
      }
      // The oldest make room, and no address that is missing was checked after them.
      for (const [address, oldestMs] of times) {
        if (times.size <= MAX_WATCHED) break
        times.delete(address)
        othersMs = oldestMs
      }
    },

    lastOf: (address, roundMs) => times.get(address) ?? roundMs ?? othersMs,
  }
}
