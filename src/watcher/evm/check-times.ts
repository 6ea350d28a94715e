import type { BlockRef } from '../../core/chain.ts'

/** Tells how long coin that a scan could not see may have lain at an address. */
export type CheckTimes = {
  /** Until there has been a check, the cursor that the watcher began with stands in for one. */
  noteStart(cursor: BlockRef): void
  noteCheck(cursor: BlockRef): void
  /** The time of the block at which balances were checked before the present one. */
  previousMs(): number | undefined
}

export function createCheckTimes(): CheckTimes {
  let previous: BlockRef | undefined
  let present: BlockRef | undefined
  return {
    noteStart(cursor) {
      present ??= cursor
    },
    noteCheck(cursor) {
      if (cursor.hash !== present?.hash) [previous, present] = [present, cursor]
    },
    previousMs: () => previous?.timeMs,
  }
}
