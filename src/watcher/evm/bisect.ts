import { recordedBalance } from '../../core/holdings.ts'
import { MINUTE_MS } from '../../core/time.ts'
import { readSnapshot, type SnapshotQuery } from '../../gateways/evm/snapshot.ts'
import { branchesDiffer, isFault, type RpcError } from '../../gateways/rpc-error.ts'
import { type Change, isCoinArrival, type Search, type Searcher } from './search.ts'

/** Changes to tell apart at one address in one search. */
const MAX_CHANGES = 8
const NO_STATE = /missing trie|pruned|historical state|state .*(not |un)available|archive/i
/** Any other error means the same only if it comes this often, while the newest state is given. */
const TRIES = 3
/** These mean it only once they have lasted, as a provider's archive nodes can be down alone. */
const BACKEND_DOWN = /^HTTP 50[234]/
const PATIENCE_MS = 10 * MINUTE_MS

type Guess = { number: number; isExact: boolean }

/**
 * Bisects on past balances for the blocks in which unrecorded money moved, oldest first. Where the
 * node has no state that old, a change gets the oldest block that shows it, and the earliest time.
 */
export async function findChanges(
  { reader, chain, ancestor }: Searcher,
  { discrepancy, floor, waitedMs, leads = [] }: Search,
): Promise<Change[]> {
  const { deposit, asset, actualBaseUnits, differenceBaseUnits, cursor } = discrepancy
  const sign = differenceBaseUnits > 0n ? 1n : -1n
  const isCoin = isCoinArrival(discrepancy)
  const newest = { deposit, asset, amountBaseUnits: actualBaseUnits, block: cursor, isExact: false }
  let outage: RpcError | undefined

  /** Gives nothing if the node lacks that state. Late money would count as on time, so it makes sure. */
  async function heldAt(at: SnapshotQuery['at']): Promise<bigint | undefined> {
    const query = { holders: [deposit], assets: [asset] }
    for (let tries = 1; ; tries++) {
      try {
        return (await readSnapshot(reader, { ...query, at })).held(deposit, asset)
      } catch (error) {
        if (!isFault(error, 'refused', 'doubtful')) throw error
        if (NO_STATE.test(error.complaint)) return undefined
        if (tries === TRIES && BACKEND_DOWN.test(error.complaint)) outage = error
        if (tries === TRIES) return undefined
      }
      // A node that cannot give the newest state either is failing, and this throws.
      await readSnapshot(reader, { ...query, at: 'latest' })
    }
  }

  function unrecordedAt(blockNumber: number, held: bigint): bigint {
    const at = { chain: chain.id, tokenAddress: asset.address, blockNumber }
    return sign * (held - recordedBalance(discrepancy.movements, at))
  }

  /** Asks by number, which saves a header each time, so the answer may be from another branch. */
  async function guessFirst(after: number, explained: bigint): Promise<Guess> {
    let [before, first, isExact] = [after, cursor.number, true]
    // Money is usually found a few blocks after it moved, so the steps back start small.
    for (let stride = 1; first - before > 1; stride *= 2) {
      const number = Math.max(Math.ceil((before + first) / 2), first - stride)
      const held = await heldAt(number)
      if (held !== undefined && unrecordedAt(number, held) > explained) first = number
      else [before, isExact] = [number, held !== undefined]
    }
    return { number: first, isExact }
  }

  /** Checks a guess on the cursor's branch. If the node has dropped that state since, it moves up. */
  async function check(
    guess: Guess,
    after: number,
    explained: bigint,
    stride = 1,
  ): Promise<Change> {
    const block = await ancestor(guess.number)
    const { number, hash, parentHash } = block
    const held = hash === cursor.hash ? actualBaseUnits : await heldAt({ blockHash: hash })
    if (held === undefined) {
      const later = { number: Math.min(number + stride, cursor.number), isExact: false }
      return check(later, after, explained, stride * 2)
    }
    if (unrecordedAt(number, held) <= explained) throw branchesDiffer(number)
    const change = { deposit, asset, amountBaseUnits: held, block }
    if (!guess.isExact || number - 1 <= after) return { ...change, isExact: guess.isExact }

    const earlier = await heldAt({ blockHash: parentHash })
    if (earlier !== undefined && unrecordedAt(number - 1, earlier) > explained)
      throw branchesDiffer(number - 1)
    return { ...change, isExact: earlier !== undefined }
  }

  async function nextChange(after: number, explained: bigint): Promise<Change> {
    const lead = leads.find(
      ({ block: { number }, amountBaseUnits }) =>
        number > after &&
        number <= cursor.number &&
        unrecordedAt(number, amountBaseUnits) > explained,
    )
    if (isCoin && lead && (await ancestor(lead.block.number)).hash === lead.block.hash) return lead

    const change = await check(await guessFirst(after, explained), after, explained)
    if (isCoin && outage && !change.isExact && waitedMs < PATIENCE_MS) throw outage
    return change
  }

  const changes: Change[] = []
  let [explained, earliestMs] = [0n, discrepancy.invoice.createdAt]
  while (explained < sign * differenceBaseUnits) {
    // The time of coin must not be guessed, so the next search goes on. Logs can show the rest.
    if (changes.length === MAX_CHANGES) return isCoin ? changes : [...changes, newest]
    const change = await nextChange(changes.at(-1)?.block.number ?? floor, explained)
    const { number, hash, timeMs } = change.block
    explained = unrecordedAt(number, change.amountBaseUnits)
    earliestMs = change.isExact ? timeMs : Math.min(earliestMs, timeMs)
    changes.push({ ...change, block: { number, hash, timeMs: earliestMs } })
  }
  return changes
}
