import { invalidField, Refusal, SetupError } from '../../../core/errors.ts'
import type { ChainAccess, Endpoint } from '../../../gateways/evm/client.ts'
import { RpcError } from '../../../gateways/rpc-error.ts'
import type { Context } from '../../kernel/context.ts'

/** Uses a chain while a caller waits. Its being down is then an answer, and not a bug. */
export async function usingChain<Result>(
  { access }: Context,
  chain: string,
  task: (via: ChainAccess) => Promise<Result>,
): Promise<Result> {
  const via = access.get(chain)
  if (!via) throw unknownChain(access)
  try {
    return await task(via)
  } catch (error) {
    const isDown = error instanceof RpcError || error instanceof SetupError
    throw isDown ? new Refusal('chain_unavailable', error.message) : error
  }
}

export function askChain<Result>(
  context: Context,
  chain: string,
  task: (reader: Endpoint, via: ChainAccess) => Promise<Result>,
): Promise<Result> {
  return usingChain(context, chain, (via) => via.withReader((reader) => task(reader, via)))
}

export function unknownChain(chains: ReadonlyMap<string, unknown>): Refusal {
  return invalidField('chain', `must be one of: ${[...chains.keys()].join(', ')}`)
}
