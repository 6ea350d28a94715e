import { isDeepStrictEqual } from 'node:util'
import { DAY_MS } from '../../../core/time.ts'
import type { Clock } from '../model/clock.ts'
import { ApiError } from '../model/errors.ts'
import type { Answer, ApiRequest } from './faults.ts'

const KEPT_MS = DAY_MS
const MAX_KEY_LENGTH = 255

export type Claim = {
  replay?: Answer
  /** With no answer the request never ran, and the key is free again. */
  finish(answer?: Answer): void
}

type Use = { request: ApiRequest; startedMs: number; answer?: Answer }

/** Gives the function that claims a request's key, or throws Stripe's reason why it cannot. */
export function createKeyStore(clock: Clock): (request: ApiRequest) => Claim {
  const uses = new Map<string, Use>()
  return (request) => {
    const key = request.idempotencyKey
    if (request.method !== 'POST' || !key) return { finish() {} }
    if (key.length > MAX_KEY_LENGTH)
      throw new ApiError(400, `An idempotency key can be up to ${MAX_KEY_LENGTH} characters long.`)
    const slot = `${request.accountId} ${key}`
    const first = uses.get(slot)
    if (first && clock.nowMs() - first.startedMs < KEPT_MS)
      return { replay: replayOf(first, request), finish() {} }

    const use: Use = { request, startedMs: clock.nowMs() }
    uses.set(slot, use)
    return {
      finish(answer) {
        if (answer) use.answer = answer
        else uses.delete(slot)
      },
    }
  }
}

function replayOf({ request: first, answer }: Use, { path, params }: ApiRequest): Answer {
  if (!answer) {
    const message = 'There is currently another in-progress request using this idempotency key.'
    throw new ApiError(409, message, { code: 'idempotency_key_in_use' })
  }
  if (first.path !== path || !isDeepStrictEqual(first.params, params)) {
    const message =
      'Keys for idempotent requests can only be used with the same parameters they were first used with.'
    throw new ApiError(400, message, { type: 'idempotency_error' })
  }
  return { ...answer, headers: { ...answer.headers, 'idempotent-replayed': 'true' } }
}
