import {
  type RateLimiterAbstract,
  RateLimiterMemory,
  RateLimiterRedis,
  RateLimiterRes,
} from 'rate-limiter-flexible'
import { Refusal } from '../../core/errors.ts'
import type { SharedStore } from '../../gateways/redis.ts'

const MINUTE_SECONDS = 60

export class RateLimited extends Refusal {
  constructor(
    limit: string,
    readonly retryAfterSeconds: number,
  ) {
    super('rate_limited', `The limit is ${limit}. Try again in ${retryAfterSeconds} s.`)
  }
}

/** Counts one request against a caller's allowance, and throws if that is used up. */
export type RateLimit = (caller: string) => Promise<void>

export type Allowance = { take: RateLimit; giveBack(caller: string): Promise<unknown> }

/** Counts in Redis, for all processes together. Without it, or while it is away, in memory. */
export function createLimiter(
  name: string,
  points: number,
  store: SharedStore | undefined,
  seconds = MINUTE_SECONDS,
): RateLimiterAbstract {
  const allowance = { points, duration: seconds }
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

export function createAllowance(
  name: string,
  requests: number,
  seconds: number,
  store: SharedStore | undefined,
): Allowance {
  const limiter = createLimiter(name, requests, store, seconds)
  const limit = `${requests} requests ${seconds === MINUTE_SECONDS ? 'a minute' : `in ${seconds} s`}`
  return {
    async take(caller) {
      try {
        await limiter.consume(caller)
      } catch (error) {
        if (!(error instanceof RateLimiterRes)) throw error
        throw new RateLimited(limit, Math.max(1, Math.ceil(error.msBeforeNext / 1000)))
      }
    },
    giveBack: (caller) => limiter.reward(caller),
  }
}

export function createRateLimit(perMinute: number, store: SharedStore | undefined): RateLimit {
  return createAllowance('requests', perMinute, MINUTE_SECONDS, store).take
}
