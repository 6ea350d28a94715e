import type { Intent, PaymentError } from './objects.ts'

type Details = Omit<PaymentError, 'message'> & { param?: string; payment_intent?: Intent }

/** A refusal in Stripe's shape. The API sends it as its answer, and a control throws it. */
export class ApiError extends Error {
  override readonly name = 'ApiError'
  readonly status: number
  readonly body: { error: Details & { message: string } }

  constructor(status: number, message: string, details: Partial<Details> = {}) {
    super(message)
    this.status = status
    this.body = { error: { type: 'invalid_request_error', ...structuredClone(details), message } }
  }
}

export function find<Item>(
  items: Map<string, Item>,
  noun: string,
  id: string,
  param?: string,
): Item {
  const item = items.get(id)
  if (item) return item
  // Only an id in the path gives 404.
  throw new ApiError(param ? 400 : 404, `No such ${noun}: '${id}'`, {
    code: 'resource_missing',
    param: param ?? 'id',
  })
}
