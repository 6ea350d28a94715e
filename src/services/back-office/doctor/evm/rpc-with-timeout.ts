import { duration } from '../../../../core/time.ts'
import type { Rpc } from '../../../../gateways/evm/rpc.ts'
import { RpcError } from '../../../../gateways/rpc-error.ts'
import { withTimeout } from '../../../kernel/timeout.ts'

/** Gives up on a slow call. An endpoint that has never answered is waited for once, not by each check. */
export function rpcWithTimeout(rpc: Rpc, timeoutMs: number): Rpc {
  const late = new RpcError(
    'unreachable',
    `${rpc.name} gave no answer within ${duration(timeoutMs)}`,
  )
  let hasAnswered = false
  let isSilent = false

  return {
    ...rpc,
    async request(method, params) {
      if (isSilent) throw late
      try {
        const answer = await withTimeout(timeoutMs, rpc.request(method, params), late)
        hasAnswered = true
        return answer
      } catch (error) {
        isSilent ||= error === late && !hasAnswered
        throw error
      }
    },
  }
}
