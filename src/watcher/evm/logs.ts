import { type Hex, lowerHex } from '../../core/evm.ts'
import { ancestryOf, type HeaderSource, MAX_WALK } from '../../gateways/ancestry.ts'
import type { Header, RawLog } from '../../gateways/evm/answers.ts'
import type { Reader } from '../../gateways/evm/reader.ts'
import type { WatchedLogs } from '../../gateways/evm/topics.ts'
import { badAnswer, branchesDiffer, RpcError } from '../../gateways/rpc-error.ts'

const SMALLEST_RESULT_CAP = 10_000

export type LogQuery = {
  reader: Reader
  headers: HeaderSource<Header>
  watched: WatchedLogs
  from: number
  tip: Header
}

export type ProvenLogs = {
  logs: RawLog[]
  /** The oldest block that is known to be on the same branch as the tip. */
  oldest: Header
}

/**
 * Every log of interest in a range, with proof that none is missing.
 *
 * A node that lags cuts a range short at its own head, and says nothing. But it cannot have a log
 * from a block without having the blocks before it, so an answer proves itself up to its last log.
 * Only the blocks after that need other evidence, and on a busy chain there are few or none.
 */
export async function readLogs(query: LogQuery): Promise<ProvenLogs> {
  const { reader, headers, watched, from, tip } = query
  const logs = uncapped(await reader.logs(watched.filter(from, tip.number)))
  const [first, last] = extremes(logs)
  const tail = await readTail(query, last)
  if (!first) return tail

  const oldest = await headers.header(Number(first.blockNumber))
  if (oldest.hash !== lowerHex(first.blockHash)) throw branchesDiffer(oldest.number)
  return { logs: tail.logs.length > 0 ? [...logs, ...tail.logs] : logs, oldest }
}

/** The same for one block, without trusting the provider's log index at all. */
export async function readLogsFromReceipts({
  reader,
  watched,
  tip,
}: LogQuery): Promise<ProvenLogs> {
  const logs = tip.txHashes.length > 0 ? await reader.logsInReceipts(tip) : []
  return { logs: logs.filter(watched.covers), oldest: tip }
}

/** Reads the blocks after the witness from their blooms and receipts, newest first. */
async function readTail(query: LogQuery, witness: RawLog | undefined): Promise<ProvenLogs> {
  const { reader, headers, watched, from, tip } = query
  const proven = witness ? Number(witness.blockNumber) : from - 1
  const ancestor = ancestryOf(headers, tip, Math.max(proven, from))
  const logs: RawLog[] = []
  let oldest = tip

  for (let number = tip.number; number > proven; number--) {
    oldest = await ancestor(number)
    const isFar = number - proven > MAX_WALK
    if (oldest.txHashes.length === 0 || !(isFar || watched.mayBeIn(oldest.logsBloom))) continue
    const all = await reader.logsInReceipts(oldest)
    logs.push(...all.filter(watched.covers))

    const canary = all.find(({ topics }) => topics.length > 0)
    if (isFar && canary) {
      await proveEmptyUpTo(query, witness, canary)
      return { logs, oldest }
    }
  }
  if (witness && (await ancestor(proven)).hash !== lowerHex(witness.blockHash)) {
    throw branchesDiffer(proven)
  }
  return { logs, oldest }
}

/**
 * Saves reading a long quiet range block by block. It asks again, this time also for some log
 * that is known to be in the range's last block: an answer that has it was not cut short.
 */
async function proveEmptyUpTo(
  { reader, watched, from }: LogQuery,
  witness: RawLog | undefined,
  canary: RawLog,
): Promise<void> {
  const answer = await reader.logs({
    address: [...new Set([...watched.contracts, lowerHex(canary.address)])],
    topics: [[...new Set([...watched.events, canary.topics[0] as Hex])]],
    from: witness ? Number(witness.blockNumber) : from,
    to: Number(canary.blockNumber),
  })
  const ends = [canary.blockHash, ...(witness ? [witness.blockHash] : [])]
  const reachesBoth = ends.every((end) => answer.some(({ blockHash }) => blockHash === end))
  const hasMore = uncapped(answer).some(
    (log) => watched.covers(log) && !ends.includes(log.blockHash),
  )
  if (!reachesBoth || hasMore) throw badAnswer(`${reader.name} cut a range of logs short`)
}

/** A large round number of logs may be a cap that was applied without a word. */
function uncapped(logs: RawLog[]): RawLog[] {
  if (logs.length < SMALLEST_RESULT_CAP || logs.length % 1_000 !== 0) return logs
  throw new RpcError('refused', `An answer of exactly ${logs.length} logs may be incomplete`)
}

/** A log from the oldest block and one from the newest. Logs can come in any order. */
function extremes(logs: readonly RawLog[]): [RawLog, RawLog] | [] {
  if (!logs[0]) return []
  let [first, last] = [logs[0], logs[0]]
  let [lowest, highest] = [Number.POSITIVE_INFINITY, -1]
  for (const log of logs) {
    const number = Number(log.blockNumber)
    if (number < lowest) [first, lowest] = [log, number]
    if (number > highest) [last, highest] = [log, number]
  }
  return [first, last]
}
