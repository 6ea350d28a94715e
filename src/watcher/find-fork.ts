import type { BlockRef, Chain } from '../core/chain.ts'
import { SetupError } from '../core/errors.ts'
import { HOUR_MS } from '../core/time.ts'
import type { Session } from '../db/database.ts'
import { findCheckpoint } from '../db/queries/chains.ts'
import { firstOfferTime } from '../db/queries/invoices.ts'
import type { BlockReader } from './source.ts'

/** How far our clock may have been ahead of the chain's when an invoice was made. */
export const CLOCK_SKEW_MS = HOUR_MS

export type Search = { db: Session; reader: BlockReader; chain: Chain }

/** The newest block below `below` that was read and is still on the chain. */
export async function findFork(
  search: Search,
  below: number,
): Promise<Pick<BlockRef, 'number' | 'hash'>> {
  const { db, reader, chain } = search
  if (below <= 0) {
    throw new SetupError(`${reader.name} shares no block with the chain that was read before`)
  }
  let oldest = below
  // The strides grow, because reading a few blocks twice costs less than checking every checkpoint.
  for (let stride = 1; ; stride *= 2) {
    const checkpoint =
      (await findCheckpoint(db, chain.id, { atOrBelow: oldest - stride })) ??
      (await findCheckpoint(db, chain.id, { atOrAbove: 0 }))
    if (!checkpoint || checkpoint.number >= oldest) break
    if ((await reader.header(checkpoint.number)).hash === checkpoint.hash) return checkpoint
    oldest = checkpoint.number
  }
  // The reorg went past the block at which this install began.
  return findStart(search, await reader.header(Math.max(0, oldest - 1)))
}

/** The head, or if there are invoices already, a block from before the first of them. */
export async function findStart({ db, reader, chain }: Search, head: BlockRef): Promise<BlockRef> {
  const firstOffer = await firstOfferTime(db, chain.id)
  if (firstOffer === undefined) return head

  const safeTimeMs = Math.min(firstOffer, head.timeMs) - CLOCK_SKEW_MS
  let [start, tooLate] = [head, head.number]
  // Steps back in growing strides first, because many nodes no longer have the oldest blocks.
  for (let stride = 1; start.timeMs > safeTimeMs && start.number > 0; stride *= 2) {
    tooLate = start.number
    start = await reader.header(Math.max(0, start.number - stride))
  }
  while (start.timeMs <= safeTimeMs && tooLate - start.number > 1) {
    const middle = await reader.header(Math.floor((start.number + tooLate) / 2))
    if (middle.timeMs <= safeTimeMs) start = middle
    else tooLate = middle.number
  }
  return start
}
