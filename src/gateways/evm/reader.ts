import { toHex } from 'viem'
import { z } from 'zod'
import type { Address, Hash } from '../../core/chain.ts'
import type { Hex } from '../../core/evm.ts'
import { mapInParallel } from '../parallel.ts'
import { badAnswer, branchesDiffer, type Fault, isFault, RpcError } from '../rpc-error.ts'
import { createThrottle, type Sleep } from '../throttle.ts'
import * as answers from './answers.ts'
import { type Block, check, type Header, type RawLog, type Receipt } from './answers.ts'
import type { Rpc } from './rpc.ts'

/** The waits before a call is made again. Behind a load balancer, another node may then answer. */
const RETRY_WAITS_MS: Partial<Record<Fault, number[]>> = {
  limited: [250, 500, 1_000, 2_000],
  doubtful: [50, 200],
}

const BATCH_SIZE = 50
/** Providers charge about this many ordinary calls for one. */
export const LOG_QUERY_PRICE = 3
/** A node that has yet to hear of a block refuses to run a call in it. */
const UNKNOWN_BLOCK = /header (for hash )?not found|unknown block|block not found/i

export type Call = { to?: Address; data?: Hex; from?: Address; value?: Hex }

export type LogFilter = {
  address: readonly Address[]
  topics: readonly (readonly Hex[] | null)[]
  from: number
  to: number
}

/** Typed, checked reads from one endpoint. Every failure is an `RpcError`. */
export type Reader = {
  name: string
  ask<Answer>(schema: z.ZodType<Answer>, method: string, ...params: unknown[]): Promise<Answer>
  chainId(): Promise<number>
  /** By number, by hash or by tag. */
  header(at: number | Hash | 'latest' | 'safe' | 'finalized'): Promise<Header>
  /** As many of these as the provider will give in batches. Some cap those, and some refuse them. */
  someHeaders(numbers: readonly number[]): Promise<Header[]>
  block(number: number): Promise<Block>
  /** Of a transaction that must be in this block. */
  receipt(txHash: Hash, block: Header): Promise<Receipt>
  /** Every log of a block. Unlike a log query's, this answer can be told to be complete. */
  logsInReceipts(block: Header): Promise<RawLog[]>
  /** The answer may be cut short, or be from another branch. */
  logs(filter: LogFilter): Promise<RawLog[]>
  code(at: Address): Promise<Hex>
  call(call: Call, stateOverride?: object): Promise<Hex>
}

export function createReader(rpc: Rpc, sleep: Sleep): Reader {
  let takesBatches = true

  const throttle = createThrottle(sleep)

  const ask: Reader['ask'] = async (schema, method, ...params) => {
    for (let retries = 0; ; retries++) {
      const turn = await throttle(method === 'eth_getLogs' ? LOG_QUERY_PRICE : 1)
      try {
        const answer = await rpc.request(method, params)
        turn.worked()
        return check(schema, answer, `${method} at ${rpc.name}`)
      } catch (error) {
        if (!(error instanceof RpcError)) throw error
        // One trace can cost more than a plan ever allows at once, however long the wait.
        if (error.fault === 'limited' && !method.includes('trace')) turn.wasLimited()
        const isEarly = method === 'eth_call' && UNKNOWN_BLOCK.test(error.complaint)
        const waitMs = RETRY_WAITS_MS[isEarly ? 'doubtful' : error.fault]?.[retries]
        if (!waitMs) throw error
        await sleep(waitMs)
      }
    }
  }

  function asAsked<Answer extends Header>(at: number | string, answer: Answer): Answer {
    const isTag = typeof at === 'string' && !at.startsWith('0x')
    if (isTag || at === answer.number || at === answer.hash) return answer
    throw badAnswer(`${rpc.name} answered with block ${answer.number} when asked for ${at}`)
  }

  const receipt: Reader['receipt'] = async (txHash, block) => {
    const answer = await ask(answers.receipt, 'eth_getTransactionReceipt', txHash)
    if (answer.blockHash !== block.hash) throw branchesDiffer(block.number)
    return answer
  }

  async function receiptsOf(block: Header): Promise<Receipt[]> {
    try {
      return await ask(z.array(answers.receipt), 'eth_getBlockReceipts', block.hash)
    } catch (error) {
      if (!isFault(error, 'refused')) throw error
      return mapInParallel(block.txHashes, (txHash) => receipt(txHash, block))
    }
  }

  return {
    name: rpc.name,
    ask,
    receipt,
    chainId: () => ask(answers.quantity, 'eth_chainId'),

    async header(at) {
      const method = `${at}`.startsWith('0x') ? 'eth_getBlockByHash' : 'eth_getBlockByNumber'
      const name = typeof at === 'number' ? toHex(at) : at
      return asAsked(at, await ask(answers.header, method, name, false))
    },

    async someHeaders(numbers) {
      const headers: Header[] = []
      for (let start = 0; takesBatches && start < numbers.length; start += BATCH_SIZE) {
        const calls = numbers
          .slice(start, start + BATCH_SIZE)
          .map((number) => [toHex(number), false])
        const results = await rpc.tryBatch('eth_getBlockByNumber', calls)
        headers.push(...results.flatMap((result) => answers.header.safeParse(result).data ?? []))
        takesBatches = results.length > 0
      }
      return headers
    },

    block: async (number) =>
      asAsked(number, await ask(answers.block, 'eth_getBlockByNumber', toHex(number), true)),

    async logsInReceipts(block) {
      const receipts = (await receiptsOf(block)).filter(({ blockHash }) => blockHash === block.hash)
      const byHash = new Map(receipts.map((receipt) => [receipt.transactionHash, receipt]))
      if (!block.txHashes.every((txHash) => byHash.has(txHash))) {
        throw badAnswer(`${rpc.name} lacks receipts of block ${block.number}; it may be behind`)
      }
      return [...byHash.values()].flatMap(({ logs }) => logs)
    },

    async logs({ from, to, ...filter }) {
      const range = { fromBlock: toHex(from), toBlock: toHex(to) }
      const logs = await ask(answers.rawLogs, 'eth_getLogs', { ...filter, ...range })
      return logs.filter(({ removed, blockNumber }) => {
        const number = Number(blockNumber)
        return !removed && number >= from && number <= to
      })
    },

    code: (at) => ask(answers.data, 'eth_getCode', at, 'latest'),
    call: (call, stateOverride) =>
      ask(answers.data, 'eth_call', call, 'latest', ...(stateOverride ? [stateOverride] : [])),
  }
}
