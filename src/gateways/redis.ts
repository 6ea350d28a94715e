import type { Redis } from 'ioredis'
import type { Log } from './log.ts'

const TIMEOUT_MS = 500
const RECONNECT_MS = 500

/** The namespace keeps apart the installs that share one Redis. */
export type SharedStore = { redis: Redis; namespace: string }

/** A connection for work that would rather do without Redis than wait for it. */
export async function connectWithoutRetries(url: string, log: Log): Promise<Redis> {
  const { Redis } = await import('ioredis')
  const redis = new Redis(url, {
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    commandTimeout: TIMEOUT_MS,
    // Drops a connection that has gone silent, so that later commands fail at once.
    socketTimeout: TIMEOUT_MS,
    disconnectTimeout: TIMEOUT_MS,
    retryStrategy: () => RECONNECT_MS,
  })
  let isReported = false
  redis.on('ready', () => {
    isReported = false
  })
  redis.on('error', (err) => {
    if (!isReported) log.warn({ err }, 'Cannot reach Redis; this process counts rate limits alone')
    isReported = true
  })
  return redis
}
