import type { Header } from '../../../../gateways/evm/answers.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import { createTracer } from '../../../../gateways/evm/traces.ts'
import { type Finding, ok } from '../finding.ts'

const MAX_EMPTY_BLOCKS = 5

/** Never more than a note: most plans have no traces, and the watcher does without. */
export async function checkTraces(reader: Reader, head: Header): Promise<Finding> {
  const payments = await traceRecentBlock(reader, head).catch(() => undefined)
  const note = payments ? 'Available' : 'None, so coin sent by a contract is found from balances'
  return { check: 'traces', ...ok(note) }
}

/** The trace of an empty block looks like that of a node that lags. */
async function traceRecentBlock(reader: Reader, head: Header): Promise<unknown> {
  const oldest = Math.max(0, head.number - MAX_EMPTY_BLOCKS)
  let block = head
  while (block.txHashes.length === 0 && block.number > oldest) {
    block = await reader.header(block.parentHash)
  }
  return createTracer(reader)(block)
}
