import { setTimeout as delay } from 'node:timers/promises'
import type { Asset, EvmChain } from '../../core/chain.ts'
import type { Log } from '../log.ts'
import { tokenFault, verifyEndpoint } from './inspect.ts'
import { createRangeLimit, type Prefetching, prefetching, type RangeLimit } from './log-queries.ts'
import { createReader, type Reader, type Sleep } from './reader.ts'
import type { Rpc } from './rpc.ts'
import { createTracer, type Tracer } from './traces.ts'

/** A reader, with what has been learnt about its provider's limits. */
export type Endpoint = Reader & Prefetching & { range: RangeLimit; trace: Tracer }

export type EvmClient = {
  chain: EvmChain
  /**
   * Runs a task against one endpoint, and if it fails, against each of the others in turn. The one
   * that works is tried first next time. An endpoint is verified before its first use.
   */
  withReader<Result>(task: (reader: Endpoint) => Promise<Result>): Promise<Result>
  /** Moves on from an endpoint that answers, but has no news. */
  preferNext(): void
  /** Whether a token answers with the decimals that it was configured with. */
  verifyAsset(asset: Asset): Promise<boolean>
}

export type ClientOptions = { log?: Log; sleep?: Sleep }

export function createEvmClient(
  chain: EvmChain,
  rpcs: readonly Rpc[],
  { log, sleep = delay }: ClientOptions = {},
): EvmClient {
  const endpoints = rpcs.map((rpc): Endpoint => {
    const reader = createReader(rpc, sleep)
    return {
      ...reader,
      ...prefetching(reader),
      range: createRangeLimit(),
      trace: createTracer(reader),
    }
  })
  const verified = new Set<Endpoint>()
  let preferred = 0

  const client: EvmClient = {
    chain,

    async withReader(task) {
      const inTurn = [...endpoints.slice(preferred), ...endpoints.slice(0, preferred)]
      let lastError: unknown
      for (const endpoint of inTurn) {
        if (lastError) {
          log?.warn({ err: lastError, chain: chain.id, next: endpoint.name }, 'Trying another RPC')
        }
        try {
          if (!verified.has(endpoint)) await verifyEndpoint(endpoint, chain)
          verified.add(endpoint)
          const result = await task(endpoint)
          if (lastError) preferred = endpoints.indexOf(endpoint)
          return result
        } catch (error) {
          lastError = error
        }
      }
      throw lastError
    },

    preferNext() {
      preferred = (preferred + 1) % endpoints.length
    },

    verifyAsset: async (asset) => !(await client.withReader((reader) => tokenFault(reader, asset))),
  }
  return client
}
