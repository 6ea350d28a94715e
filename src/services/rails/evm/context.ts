import { invalidField, Refusal, SetupError } from '../../../core/errors.ts'
import type { Endpoint, EvmClient } from '../../../gateways/evm/client.ts'
import { RpcError } from '../../../gateways/rpc-error.ts'
import type { Context } from '../../kernel/context.ts'

/** Uses a chain while a caller waits. Its being down is then an answer, and not a bug. */
export async function usingChain<Result>(
  { evmClients }: Context,
  chain: string,
  task: (client: EvmClient) => Promise<Result>,
): Promise<Result> {
  const client = evmClients.get(chain)
  if (!client) throw unknownChain(evmClients)
  try {
    return await task(client)
  } catch (error) {
    const isDown = error instanceof RpcError || error instanceof SetupError
    throw isDown ? new Refusal('chain_unavailable', error.message) : error
  }
}

export function askChain<Result>(
  context: Context,
  chain: string,
  task: (reader: Endpoint, client: EvmClient) => Promise<Result>,
): Promise<Result> {
  return usingChain(context, chain, (client) => client.withReader((reader) => task(reader, client)))
}

export function unknownChain(chains: ReadonlyMap<string, unknown>): Refusal {
  return invalidField('chain', `must be one of: ${[...chains.keys()].join(', ')}`)
}
