import { invalidField, Refusal } from '../../core/errors.ts'
import { fieldName } from '../../services/kernel/validation.ts'

export const MAX_BODY_BYTES = 64 * 1024
const MAX_DEPTH = 8

/** Reads a JSON body within the limits. No body at all reads as `{}`. */
export async function readJson(request: Request): Promise<unknown> {
  const bytes = await readLimited(request)
  if (bytes.length === 0) return {}
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? '')) {
    throw new Refusal('unsupported_media_type', 'Send JSON, with Content-Type: application/json.')
  }
  let body: unknown
  try {
    body = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch {
    throw new Refusal('malformed_json', 'The body is not valid JSON in UTF-8.')
  }
  checkValue(body, [])
  return body
}

/** A hang-up is the caller's doing. The error for it differs with its moment, and may have no code. */
export function readLimited(request: Request, maxBytes = MAX_BODY_BYTES): Promise<Buffer> {
  return readUpTo(request, maxBytes).catch((error) => {
    if (error instanceof Refusal) throw error
    throw new Refusal('malformed_json', 'The connection closed before the end of the body.')
  })
}

async function readUpTo(request: Request, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): Refusal =>
    new Refusal('body_too_large', `The body may have at most ${maxBytes} bytes.`)
  const declared = request.headers.get('content-length')
  if (Number(declared) > maxBytes) throw tooLarge()
  if (declared !== null) return Buffer.from(await request.arrayBuffer())

  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length
    if (size > maxBytes) throw tooLarge()
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

/** Refuses what could not be stored and handed back unchanged. */
function checkValue(value: unknown, path: readonly PropertyKey[]): void {
  const refuse = (message: string): Refusal => invalidField(fieldName(path, 'body'), message)
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw refuse('is too large a number to keep exactly; send it as a string')
  }
  if (typeof value !== 'object' || value === null) return
  if (path.length >= MAX_DEPTH) throw refuse(`is nested more than ${MAX_DEPTH} levels deep`)
  const children = Array.isArray(value) ? value.entries() : Object.entries(value)
  for (const [key, child] of children) checkValue(child, [...path, key])
}
