import { type Endpoint, endpoint, PAGING, page } from '../api/endpoint.ts'
import { listOf, text } from '../api/params.ts'

const KEPT_SECONDS = 30 * 86_400
const MAX_TYPES = 20

const LIST = {
  ...PAGING,
  types: listOf(text)
    .refine(({ length }) => length <= MAX_TYPES, `Give up to ${MAX_TYPES} types`)
    .optional(),
}

export const EVENT_ENDPOINTS: readonly Endpoint[] = [
  endpoint('GET', '/v1/events', LIST, ({ events, clock }, params) =>
    page(
      '/v1/events',
      events,
      params,
      ({ type, created }) =>
        created > clock.seconds() - KEPT_SECONDS && (params.types?.includes(type) ?? true),
    ),
  ),
]
