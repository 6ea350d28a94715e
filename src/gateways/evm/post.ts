import { isAscii } from 'node:buffer'
import { unescape as unescapeUrl } from 'node:querystring'
import { promisify } from 'node:util'
import { gunzip } from 'node:zlib'
import type { Dispatcher } from 'undici'
import { createAgent } from '../proxy/agent.ts'

const TIMEOUT_MS = 15_000
const MAX_RESPONSE_BYTES = 128 * 1024 * 1024

const limits = { headersTimeout: TIMEOUT_MS, bodyTimeout: TIMEOUT_MS, connectTimeout: TIMEOUT_MS }
const agent = createAgent({ ...limits, maxResponseSize: MAX_RESPONSE_BYTES })

export type Reply = { status: number; text: string }

/** Posts JSON to one URL. `fetch` takes several times the CPU, which shows over a catch-up. */
export function posterTo(url: string): (body: string) => Promise<Reply> {
  const { origin, pathname, search, username, password } = new URL(url)
  const login = Buffer.from(unescapeUrl(`${username}:${password}`)).toString('base64')
  const target: Dispatcher.RequestOptions = {
    origin,
    path: pathname + search,
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      'accept-encoding': 'gzip',
      'user-agent': 'Tillwatch',
      ...((username || password) && { authorization: `Basic ${login}` }),
    },
  }

  return async (body) => {
    const response = await agent.request({ ...target, body })
    // The timeouts above are for silence, and would let a trickle go on for ever.
    const deadline = setTimeout(() => response.body.destroy(new Error('too slow')), 4 * TIMEOUT_MS)
    const sent = Buffer.from(
      await response.body.arrayBuffer().finally(() => clearTimeout(deadline)),
    )
    const isZipped = response.headers['content-encoding'] === 'gzip'
    const bytes = isZipped
      ? await promisify(gunzip)(sent, { maxOutputLength: MAX_RESPONSE_BYTES })
      : sent
    // Megabytes of logs are ASCII, which needs no decoding.
    return { status: response.statusCode, text: bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8') }
  }
}
