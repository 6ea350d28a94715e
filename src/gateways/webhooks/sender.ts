import { lookup } from 'node:dns'
import { isIP, type LookupFunction } from 'node:net'
import { Webhook } from 'standardwebhooks'
import { Agent, buildConnector, request } from 'undici'
import { messageOf } from '../../core/errors.ts'
import { isAllowedAddress, refusalOfAddress } from './targets.ts'

const MAX_RESPONSE_BYTES = 2_048

export type Delivery = { url: string; headers: Record<string, string>; body: string }

/** The receiver's answer, or why there was none. */
export type Outcome = { status: number; body: string } | { error: string }

export type WebhookSender = {
  send(delivery: Delivery): Promise<Outcome>
  /** Why a URL is refused, where that can be told without resolving its name. */
  objectionTo(url: string): string | undefined
  close(): Promise<void>
}

export type SenderOptions = { allowedNetworks: readonly string[]; timeoutMs: number }

export function createWebhookSender({ allowedNetworks, timeoutMs }: SenderOptions): WebhookSender {
  const isAllowed = (address: string): boolean => isAllowedAddress(address, allowedNetworks)
  const objectionToHost = (host: string): string | undefined =>
    isIP(host) && !isAllowed(host) ? refusalOfAddress(host) : undefined

  // The socket connects to the very addresses that were checked, so DNS cannot change its answer
  // in between. Node does not look up an IP literal, which is why those are checked separately.
  const lookupAllowed: LookupFunction = (hostname, options, callback) => {
    lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) return callback(error, [])
      const allowed = found.filter(({ address }) => isAllowed(address))
      if (!allowed[0]) return callback(new Error(refusalOfAddress(hostname)), [])
      if (options.all) return callback(null, allowed)
      callback(null, allowed[0].address, allowed[0].family)
    })
  }
  const connect = buildConnector({ lookup: lookupAllowed, timeout: timeoutMs })
  const dispatcher = new Agent({
    connect(target, callback) {
      const objection = objectionToHost(target.hostname)
      if (objection) callback(new Error(objection), null)
      else connect(target, callback)
    },
  })

  return {
    async send({ url, headers, body }) {
      const signal = AbortSignal.timeout(timeoutMs)
      try {
        const response = await request(url, { method: 'POST', headers, body, dispatcher, signal })
        return { status: response.statusCode, body: await readStart(response.body) }
      } catch (error) {
        return { error: signal.aborted ? `No answer within ${timeoutMs} ms` : messageOf(error) }
      }
    },
    objectionTo: (url) => objectionToHost(new URL(url).hostname.replace(/^\[|\]$/g, '')),
    close: () => dispatcher.close(),
  }
}

/** The status has decided the outcome, so a body that breaks off is kept as far as it came. */
async function readStart(body: AsyncIterable<Buffer>): Promise<string> {
  let start = Buffer.alloc(0)
  try {
    for await (const chunk of body) {
      start = Buffer.concat([start, chunk])
      if (start.length >= MAX_RESPONSE_BYTES) break
    }
  } catch {}
  // PostgreSQL cannot store NUL in text.
  return start.subarray(0, MAX_RESPONSE_BYTES).toString('utf8').replaceAll('\0', '\uFFFD')
}

/** The headers of Standard Webhooks, with a signature by each secret. */
export function signedHeaders(id: string, body: string, secrets: string[]): Delivery['headers'] {
  // The receiver compares it with their own clock, however far a sandbox has skipped ahead.
  const signedAt = new Date()
  const signatures = secrets.map((secret) => new Webhook(secret).sign(id, signedAt, body))
  return {
    'content-type': 'application/json',
    'user-agent': 'Tillwatch',
    'webhook-id': id,
    'webhook-timestamp': `${Math.floor(signedAt.getTime() / 1000)}`,
    'webhook-signature': signatures.join(' '),
  }
}
