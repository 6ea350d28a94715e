import type { Address } from '../../core/chain.ts'
import { isFault } from '../rpc-error.ts'
import type { Reader } from './reader.ts'
import { isFailedCall } from './rpc.ts'

const TOO_MUCH = /\bgas\b|OutOfGas|code ?size|SizeLimit|too large|HTTP 413|execution aborted/i

/** Every node can run this much of a full call, so a smaller one failed for another reason. */
const LEAST_SHARE = 1 / 16
const GROWTH = 1.02

/** Reads some holders in one call. */
type Read<Result> = (holders: readonly Address[]) => Promise<Result>

/** Reads holders in as few calls as a node will run, with at most `most` in each. */
export type Batcher = <Result>(
  reader: Reader,
  job: { holders: readonly Address[]; most: number; read: Read<Result> },
) => Promise<Result[]>

/**
 * No node says how much gas it allows a call, and what a balance costs changes with upgrades. So a
 * call that is too much is halved, and the share of `most` that worked is kept for that node. It grows back, as the
 * cause may have been a passing one.
 */
export function createBatcher(): Batcher {
  const shares = new WeakMap<Reader['ask'], number>()
  return async (reader, { holders, most, read }) => {
    const results = []
    const share = shares.get(reader.ask) ?? 1
    const firstSize = Math.max(1, Math.round(most * share))
    let size = firstSize
    let start = 0
    do {
      const batch = holders.slice(start, start + size)
      try {
        results.push(await read(batch))
        start += size
      } catch (error) {
        if (batch.length <= 1 || !(await isTooMuch(error, () => read(batch.slice(0, 1)))))
          throw error
        size = Math.ceil(batch.length / 2)
      }
    } while (start < holders.length)
    const learnt = Math.max(size / most, LEAST_SHARE)
    shares.set(reader.ask, size < firstSize ? Math.min(learnt, share) : Math.min(share * GROWTH, 1))
    return results
  }
}

/** A token that runs out of gas reverts like one that is broken, but it can read a single holder. */
async function isTooMuch(error: unknown, readOne: () => Promise<unknown>): Promise<boolean> {
  if (!isFailedCall(error)) return isFault(error, 'refused') && TOO_MUCH.test(error.complaint)
  await readOne()
  return true
}
