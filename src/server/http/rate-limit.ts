import {
  type RateLimiterAbstract,
  RateLimiterMemory,
  RateLimiterRedis,
  RateLimiterRes,
} from 'rate-limiter-flexible'
import { Refusal } from '../../core/errors.ts'
import type { SharedStore } from '../../gateways/redis.ts'

export class RateLimited extends Refusal {
  constructor(
    perMinute: number,
    readonly retryAfterSeconds: number,
  ) {
    const advice = `Try again in ${retryAfterSeconds} s.`
    super('rate_limited', `The limit is ${perMinute} requests a minute. ${advice}`)
  }
}

/** Counts one request against a caller's allowance, and throws if that is used up. */
export type RateLimit = (caller: string) => Promise<void>

/** Counts in Redis, for all processes together. Without it, or while it is away, in memory. */
export function createLimiter(
  name: string,
  perMinute: number,
  store: SharedStore | undefined,
): RateLimiterAbstract {
  const allowance = { points: perMinute, duration: 60 }
  const inMemory = new RateLimiterMemory(allowance)
  if (!store) return inMemory
  return new RateLimiterRedis({
    ...allowance,
    storeClient: store.redis,
    keyPrefix: `${store.namespace}:limit:${name}`,
    rejectIfRedisNotReady: true,
    insuranceLimiter: inMemory,
  })
}

export function createRateLimit(perMinute: number, store: SharedStore | undefined): RateLimit {
  const limiter = createLimiter('requests', perMinute, store)
  return async (caller) => {
    try {
      await limiter.consume(caller)
    } catch (error) {
      if (!(error instanceof RateLimiterRes)) throw error
      throw new RateLimited(perMinute, Math.max(1, Math.ceil(error.msBeforeNext / 1000)))
    }
  }
}
