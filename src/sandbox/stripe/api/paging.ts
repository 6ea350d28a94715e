import type Stripe from 'stripe'
import { z } from 'zod'
import { ApiError } from '../model/errors.ts'
import { integer, text } from './params.ts'

export const PAGING = {
  limit: integer.pipe(z.number().min(1).max(100)).default(10),
  starting_after: text.optional(),
  created: z
    .strictObject({ gt: integer, gte: integer, lt: integer, lte: integer })
    .partial()
    .optional(),
}

/** One page of the items that are wanted, newest first. */
export function page<Item extends { id: string; created: number }>(
  url: string,
  items: Map<string, Item>,
  { limit, starting_after, created = {} }: z.output<z.ZodObject<typeof PAGING>>,
  isWanted: (item: Item) => boolean,
): Stripe.ApiList<Item> {
  if (starting_after && !items.has(starting_after)) {
    const details = { code: 'resource_missing', param: 'starting_after' }
    throw new ApiError(400, `No such object: '${starting_after}'`, details)
  }
  const { gt = -Infinity, gte = -Infinity, lt = Infinity, lte = Infinity } = created
  const newestFirst = [...items.values()].reverse()
  const wanted = newestFirst
    .slice(newestFirst.findIndex(({ id }) => id === starting_after) + 1)
    .filter(({ created }) => created > gt && created >= gte && created < lt && created <= lte)
    .filter(isWanted)
  return { object: 'list', url, data: wanted.slice(0, limit), has_more: wanted.length > limit }
}
