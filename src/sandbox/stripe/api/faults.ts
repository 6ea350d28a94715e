import { ApiError } from '../model/errors.ts'
import type { Params } from './params.ts'

/**
 * `before` and `after` say whether Stripe has acted. An `error` is a 500, which the request's
 * idempotency key replays from then on. A `drop` closes the connection, and a `hang` never answers.
 */
export type Fault =
  | `${'error' | 'drop' | 'hang'}_${'before' | 'after'}`
  | 'rate_limit'
  | 'no_error_key'
  | 'forbidden'
  | 'unknown_url'

export type ApiRequest = {
  accountId: string
  method: string
  path: string
  params: Params
  idempotencyKey: string | undefined
  fault?: Fault
  /** Absent until it is answered, and so for good if it is dropped. */
  status?: number
  replayed?: boolean
}

export type Answer = { status: number; json: string; headers?: Record<string, string> }

/** While a promise that it returns is unsettled, the request is in flight and has not acted. */
export type FaultPicker = (request: ApiRequest) => Fault | undefined | Promise<Fault | undefined>

export function refusal({ status, body }: ApiError): Answer {
  return { status, json: JSON.stringify(body) }
}

export function serverError({ method }: ApiRequest): Answer {
  const error = new ApiError(500, 'An unknown error occurred', { type: 'api_error' })
  // Retrying a write would only replay this answer.
  return { ...refusal(error), headers: method === 'POST' ? { 'stripe-should-retry': 'false' } : {} }
}

/** Faults that stop a request before it reaches the API, so that its key remembers nothing. */
export const STOPPED_EARLY: Partial<Record<Fault, Answer | 'silence'>> = {
  drop_before: 'silence',
  hang_before: 'silence',
  rate_limit: refusal(new ApiError(429, 'Request rate limit exceeded.', { code: 'rate_limit' })),
  // As for a restricted key.
  forbidden: refusal(new ApiError(403, 'The provided key does not have the required permissions.')),
  unknown_url: refusal(new ApiError(404, 'Unrecognized request URL.')),
  // As from a proxy. The SDK does not retry a 403, and takes this body for the object.
  no_error_key: { status: 403, json: '{"message":"Forbidden"}' },
}
