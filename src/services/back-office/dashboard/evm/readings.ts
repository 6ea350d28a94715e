// What pages read from a chain. Owners are on free RPC plans, and a page must not wait for an outage.
import { smaller } from '../../../../core/money.ts'
import type { EvmClient } from '../../../../gateways/evm/client.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import { marketFees } from '../../../../gateways/evm/sending.ts'
import { withTimeoutOr } from '../../../kernel/timeout.ts'
import { clientOf, type EvmContext } from '../../../rails/evm/context.ts'

/** The longest that a page waits for a chain, or for exchange rates. */
export const PATIENCE_MS = 2_000
const FRESH_FOR_MS = 60_000
const RETRY_AFTER_MS = 15_000
const MAX_READINGS = 200

type Reading = {
  /** Undefined if the chain has failed, or is late. */
  value: Promise<unknown>
  /** Unset while the chain has not answered. */
  ended?: { at: number; hasFailed: boolean }
}

const readingsByChain = new WeakMap<EvmClient, Map<string, Reading>>()

type Question<Value> = {
  chain: string
  /** The same key must always stand for the same question. */
  key: string
  /** With zero, the chain is asked again even if it has just failed. */
  maxAgeMs?: number
  read(reader: Reader): Promise<Value>
}

/**
 * A recent answer, or nothing if the chain gives none in time. All pages share one call and its
 * deadline, so only the first waits for a slow chain. A late answer is kept for the next page.
 */
export function recentReading<Value>(
  context: EvmContext,
  { chain, key, maxAgeMs = FRESH_FOR_MS, read }: Question<Value>,
): Promise<Value | undefined> {
  const client = clientOf(context, chain)
  const readings = readingsByChain.get(client) ?? new Map<string, Reading>()
  readingsByChain.set(client, readings)
  const known = readings.get(key)
  if (known && isUsable(known, context.clock(), maxAgeMs))
    return known.value as Promise<Value | undefined>

  const answer = client.withReader(read).catch((err) => {
    context.log.warn({ err, chain }, 'Cannot read a fee or a balance for the dashboard')
    return undefined
  })
  const value = withTimeoutOr(answer, PATIENCE_MS, undefined)
  const reading: Reading = { value }
  void answer.then((result) => {
    reading.value = answer
    reading.ended = { at: context.clock(), hasFailed: result === undefined }
  })
  readings.delete(key)
  readings.set(key, reading)
  for (const oldest of [...readings.keys()].slice(0, -MAX_READINGS)) readings.delete(oldest)
  return value
}

function isUsable({ ended }: Reading, now: number, maxAgeMs: number): boolean {
  if (!ended) return true
  return maxAgeMs > 0 && now - ended.at < (ended.hasFailed ? RETRY_AFTER_MS : maxAgeMs)
}

/** In wei for each unit of gas: what it costs now, and the most that the operator wallet offers. */
export type GasPrices = { price: bigint; offer: bigint }

export async function recentGasPrices(
  context: EvmContext,
  chain: string,
): Promise<GasPrices | undefined> {
  const fees = await recentReading(context, { chain, key: 'gas price', read: marketFees })
  if (!fees) return undefined
  const { maxFeePerGas } = context.operator
  return { price: fees.price, offer: smaller(fees.maxFee, maxFeePerGas) }
}
