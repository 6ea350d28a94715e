import { z } from 'zod'
import { ApiError } from '../model/errors.ts'

export type Params = { [name: string]: string | Params }

/** Reads `a[b][0]=c`. A list comes out as an object, since only a schema can tell the two apart. */
export function decodeForm(form: string): Params {
  // With no prototype, a parameter named `__proto__` is a parameter like any other.
  const params: Params = Object.create(null)
  for (const [name, value] of new URLSearchParams(form)) {
    const path = name.replaceAll(']', '').split('[')
    const leaf = path.pop()
    let parent = params
    for (const key of path) {
      const existing = parent[key]
      const child: Params = typeof existing === 'object' ? existing : Object.create(null)
      parent[key] = child
      parent = child
    }
    parent[leaf || Object.keys(parent).length] = value
  }
  return structuredClone(params)
}

export const integer = z
  .string()
  .regex(/^\d{1,15}$/, 'Invalid integer')
  .transform(Number)

export const flag = z.enum(['true', 'false']).transform((text) => text === 'true')

export const text = z.string().min(1, 'An empty string cannot unset this parameter').max(5000)

export const webUrl = z.url({ protocol: /^https?$/ })

export const metadata = z
  .record(z.string().max(40), z.string().max(500))
  // An empty value is how a key is unset.
  .transform((pairs) => Object.fromEntries(Object.entries(pairs).filter(([, value]) => value)))
  .refine((pairs) => Object.keys(pairs).length <= 50, 'Metadata can have up to 50 keys')

export function listOf<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.preprocess(
    (value) => (value && typeof value === 'object' ? Object.values(value) : value),
    z.array(item),
  )
}

export function parseParams<Schema extends z.ZodType>(
  schema: Schema,
  params: unknown,
): z.output<Schema> {
  const result = schema.safeParse(params, { reportInput: true })
  if (result.success) return result.data
  const { issues } = result.error
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]
  if (!issue) throw result.error
  const isUnknown = issue.code === 'unrecognized_keys'
  const param = [...issue.path, ...(isUnknown ? issue.keys.slice(0, 1) : [])]
    .map((key, depth) => (depth === 0 ? String(key) : `[${String(key)}]`))
    .join('')
  if (isUnknown)
    throw new ApiError(400, `Received unknown parameter: ${param}`, {
      code: 'parameter_unknown',
      param,
    })
  if (issue.input === undefined)
    throw new ApiError(400, `Missing required param: ${param}.`, {
      code: 'parameter_missing',
      param,
    })
  throw new ApiError(400, `Invalid ${param}: ${issue.message}`, { param })
}
