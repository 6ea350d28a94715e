import { unescape as percentDecoded } from 'node:querystring'
import { messageOf } from '../../core/errors.ts'
import { redact } from '../log.ts'
import { type Counters, digestOfUrl } from '../metrics.ts'
import { type Fault, isFault, RpcError } from '../rpc-error.ts'
import { posterTo, type Reply } from './post.ts'

const MAX_QUOTED_LENGTH = 10_000
const MAX_MESSAGE_LENGTH = 300
/** Shorter parts of a URL, such as `v2`, are no secret, and hiding them would garble the text. */
const MIN_SECRET_LENGTH = 6

// Providers use the same codes for a rate limit and for an oversized query, so only words tell.
const RATE_LIMIT = /^HTTP 429|rate.?limit|too many requests|per second|\/sec|request (limit|count)/i

/** A used-up allowance comes as 402, 403, 429 or 200, and often with the words of a rate limit. */
const QUOTA = [
  /^HTTP 402|payment required/i,
  // Alchemy, Chainstack, dRPC, Infura and QuickNode all name the period.
  /\b(daily|monthly)\b[\w ]{0,30}\b(limit|quota|count|capacity|credits?|allowance)\b/i,
  /\b(limit|quota)\b[\w ]{0,30}\b(per|for the|for this) (day|month)\b/i,
  /user balance exceeded|subscription limit exceeded|max usage reached|reached the free tier/i,
  /(out of|insufficient) (api )?(credits|compute units|cu)\b|(credits|compute units) exhausted/i,
]
/** These are about one call or one second, whatever the status and the other words. */
const NOT_QUOTA =
  /revert|per second|\/sec|block range|archive|\bmethod\b.*\b(available|supported|allowed)\b/i

/** One JSON-RPC endpoint. It never retries, and its answers are not yet checked. */
export type Rpc = {
  /** Safe to log. */
  name: string
  request(method: string, params: readonly unknown[]): Promise<unknown>
  /**
   * Several calls in one request. It gives the results that came, in no order. It fails only for an
   * exhausted quota, which says nothing about whether the provider takes batches.
   */
  tryBatch(method: string, calls: readonly (readonly unknown[])[]): Promise<unknown[]>
}

/** The node ran a call, and the contract failed it. */
export function isFailedCall(error: unknown): boolean {
  if (!isFault(error, 'refused')) return false
  return error.isRevert || /out ?of ?gas|invalid ?jump|stack ?underflow/i.test(error.complaint)
}

export function connectRpc(url: string): Rpc {
  const post = posterTo(url)
  const name = new URL(url).host
  const failure = (method: string, fault: Fault, cause: string): RpcError => {
    const complaint = withoutSecrets(cause, url)
    return new RpcError(fault, `${method} failed at ${name}: ${complaint}`, complaint)
  }
  let lastId = 0

  return {
    name,
    async request(method, params) {
      const reply = await post(
        JSON.stringify({ jsonrpc: '2.0', id: ++lastId, method, params }),
      ).catch((error) => {
        throw failure(method, 'unreachable', messageOf(error))
      })

      const answer = parseAnswer(reply.text)
      if (reply.status === 200 && answer?.result !== undefined && !answer.error)
        return answer.result
      const complaint = complaintIn(reply, answer)
      throw failure(method, faultIn(complaint), complaint)
    },

    async tryBatch(method, calls) {
      const batch = calls.map((params) => ({ jsonrpc: '2.0', id: ++lastId, method, params }))
      const reply = await post(JSON.stringify(batch)).catch(() => undefined)
      if (!reply) return []
      const answers = parseAnswer(reply.text)
      const failed = Array.isArray(answers) ? answers.filter((answer) => answer?.error) : [answers]
      const quota = failed.map((answer) => complaintIn(reply, answer)).find(isAboutQuota)
      if (quota) throw failure(method, 'exhausted', quota)
      return Array.isArray(answers) ? answers.flatMap((answer) => answer?.result ?? []) : []
    },
  }
}

function isAboutQuota(complaint: string): boolean {
  return QUOTA.some((words) => words.test(complaint)) && !NOT_QUOTA.test(complaint)
}

function faultIn(complaint: string): Fault {
  if (isAboutQuota(complaint)) return 'exhausted'
  return RATE_LIMIT.test(complaint) ? 'limited' : 'refused'
}

type Answer = { result?: unknown; error?: { message?: unknown } | null; message?: unknown }

function parseAnswer(text: string): Answer | undefined {
  try {
    return JSON.parse(text) ?? undefined
  } catch {
    return undefined
  }
}

/** An error comes as JSON-RPC, as a provider's own JSON, as plain text or as a proxy's page. */
function complaintIn({ status, text }: Reply, answer: Answer | undefined): string {
  const stated = [answer?.error?.message, answer?.error, answer?.message].find(
    (part) => typeof part === 'string',
  )
  const words =
    stated ??
    text
      .slice(0, MAX_QUOTED_LENGTH)
      .replace(/<[^<>]*>/g, ' ')
      .replace(/\s+/g, ' ')
      .trim()
  return `${status === 200 ? '' : `HTTP ${status} `}${words || 'with no answer'}`
}

/** Providers quote the key in their own messages too, as it was sent or with its escapes undone. */
function withoutSecrets(message: string, url: string): string {
  const { username, password, pathname, search, searchParams } = new URL(url)
  const values = search.split(/[?&]/).map((pair) => pair.replace(/^[^=]*=(?=[^=])/, ''))
  return [username, password, ...pathname.split('/'), ...values, ...searchParams.values()]
    .flatMap((part) => [part, percentDecoded(part)])
    .filter((part) => part.length >= MIN_SECRET_LENGTH)
    .reduce((text, secret) => text.replaceAll(secret, '…'), redact(message))
    .slice(0, MAX_MESSAGE_LENGTH)
}

/** An endpoint is known by its place in `rpcUrls`, because even a host name can hold a key. */
export function countingRpc(
  counters: Counters,
  rpc: Rpc,
  { chain, index, url }: { chain: string; index: number; url: string },
): Rpc {
  const labels = { chain, endpoint: `${index}` }
  const urlDigest = digestOfUrl(url)

  function noteFailure(method: string, error: unknown): never {
    if (error instanceof RpcError && !error.isRevert)
      counters.add('rpc_errors', { ...labels, fault: error.fault })
    // A plan that has no traces may answer 402 to those alone.
    if (isFault(error, 'exhausted') && !/^(trace|debug)_/.test(method))
      counters.noteQuota({ urlDigest, exhausted: error.message })
    throw error
  }

  return {
    ...rpc,
    async request(method, params) {
      counters.add('rpc_calls', labels)
      const result = await rpc.request(method, params).catch((error) => noteFailure(method, error))
      // Some providers tell the chain id for nothing, even when the quota is used up.
      if (method !== 'eth_chainId') counters.noteQuota({ urlDigest, exhausted: undefined })
      return result
    },
    tryBatch(method, calls) {
      counters.add('rpc_calls', labels, calls.length)
      return rpc.tryBatch(method, calls).catch((error) => noteFailure(method, error))
    },
  }
}
