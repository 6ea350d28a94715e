import { z } from 'zod'
import type { BlockHeader } from '../../core/chain.ts'
import { type Hex, lowerHex } from '../../core/evm.ts'
import { badAnswer } from '../rpc-error.ts'

const hex = (pattern: RegExp): z.ZodType<Hex, string> =>
  z.string().regex(pattern).transform(lowerHex)

export const data = hex(/^0x[0-9a-f]*$/i)
export const hash = hex(/^0x[0-9a-f]{64}$/i)
export const address = hex(/^0x[0-9a-f]{40}$/i)
export const amount = hex(/^0x[0-9a-f]+$/i).transform(BigInt)
export const quantity = amount.transform(Number)

/** A log as the node sent it. Most are somebody else's, and checking each in full would be slow. */
export type RawLog = {
  address: string
  topics: string[]
  blockNumber: string
  blockHash: string
  removed?: boolean
}

export const rawLogs = z.custom<RawLog[]>(
  (answer) =>
    Array.isArray(answer) &&
    answer.every(
      (log) =>
        Array.isArray(log?.topics) &&
        typeof log.address === 'string' &&
        typeof log.blockHash === 'string' &&
        Number(log.blockNumber) >= 0,
    ),
)

export const log = z.object({
  address,
  topics: z.array(hash),
  data,
  blockNumber: quantity,
  blockHash: hash,
  transactionHash: hash,
  logIndex: quantity,
})

export type Log = z.output<typeof log>

export type Header = BlockHeader & { logsBloom: Hex; txHashes: readonly Hex[] }

const transaction = z.object({
  hash,
  from: address,
  to: address.nullish(),
  value: amount.default(0n),
  nonce: quantity.optional(),
})

export type Block = Header & { transactions: z.output<typeof transaction>[] }

const blockFields = {
  number: quantity,
  hash,
  parentHash: hash,
  timestamp: quantity,
  // A missing bloom says as little as an empty one.
  logsBloom: data.catch('0x'),
}

export const header = z
  .object({ ...blockFields, transactions: z.custom<Hex[]>(Array.isArray) })
  .transform(
    ({ timestamp, transactions, ...rest }): Header => ({
      ...rest,
      timeMs: timestamp * 1000,
      txHashes: transactions,
    }),
  )

export const block = z.object({ ...blockFields, transactions: z.array(transaction) }).transform(
  ({ timestamp, ...rest }): Block => ({
    ...rest,
    timeMs: timestamp * 1000,
    txHashes: rest.transactions.map(({ hash }) => hash),
  }),
)

export const receipt = z.object({
  transactionHash: hash,
  blockNumber: quantity,
  blockHash: hash,
  status: quantity,
  logs: rawLogs,
  gasUsed: amount.catch(0n),
  effectiveGasPrice: amount.catch(0n),
  /** OP Stack chains charge this on top, for posting the transaction to Ethereum. */
  l1Fee: amount.catch(0n),
})

export type Receipt = z.output<typeof receipt>

export function check<Answer>(schema: z.ZodType<Answer>, answer: unknown, source: string): Answer {
  const result = schema.safeParse(answer)
  if (result.success) return result.data
  if (answer === null) throw badAnswer(`${source} found nothing; the node may be behind`)
  const field = result.error.issues[0]?.path.join('.')
  throw badAnswer(`${source} gave a malformed answer${field ? ` (${field})` : ''}`)
}
