import type Stripe from 'stripe'
import { z } from 'zod'
import type { Account } from '../model/account.ts'
import { ApiError } from '../model/errors.ts'
import { integer, listOf, type Params, parseParams, text } from './params.ts'

export type Endpoint = {
  method: 'GET' | 'POST' | 'DELETE'
  path: string
  /** Synchronous, so that no request sees another's work half done. */
  run(account: Account, params: Params, id: string): unknown
}

const REFERENCES = {
  charge: 'charges',
  customer: 'customers',
  latest_charge: 'charges',
  invoice: 'invoices',
  latest_invoice: 'invoices',
  payment_intent: 'intents',
  product: 'products',
  subscription: 'subscriptions',
} as const

function isReference(field: string): field is keyof typeof REFERENCES {
  return Object.hasOwn(REFERENCES, field)
}

const expandable = z.string().refine(
  (path) =>
    path
      .replace(/^data\./, '')
      .split('.')
      .every(isReference),
  'This property cannot be expanded',
)
const expansion = z.object({ expand: listOf(expandable).default([]) })

/** An endpoint that takes `expand` and the parameters in its shape, and refuses all others. */
export function endpoint<Shape extends z.ZodRawShape>(
  method: Endpoint['method'],
  path: string,
  shape: Shape,
  act: (
    account: Account,
    params: z.output<z.ZodObject<Shape, z.core.$strict>>,
    id: string,
  ) => object,
): Endpoint {
  const schema = z.strictObject(shape)
  return {
    method,
    path,
    run(account, { expand, ...params }, id) {
      const paths = parseParams(expansion, { expand }).expand
      const result = act(account, parseParams(schema, params), id)
      return paths.reduce<unknown>(
        (value, path) => expanded(account, value, path.split('.')),
        result,
      )
    },
  }
}

function expanded(account: Account, value: unknown, path: string[]): unknown {
  if (Array.isArray(value)) return value.map((item) => expanded(account, item, path))
  const [field, ...rest] = path
  if (!field || !value || typeof value !== 'object' || !(field in value)) return value
  const stored: unknown = Reflect.get(value, field)
  const isId = typeof stored === 'string' && isReference(field)
  const child = isId ? account[REFERENCES[field]].get(stored) : stored
  return { ...value, [field]: expanded(account, child, rest) }
}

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
