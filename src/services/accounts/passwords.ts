import { randomBytes, scrypt } from 'node:crypto'
import { Refusal } from '../../core/errors.ts'
import { isSameToken } from '../kernel/tokens.ts'

/** scrypt with 32 MiB, one of the settings that OWASP gives. Each hash keeps its own. */
const COST = { N: 2 ** 15, r: 8, p: 3 }
const HASH_BYTES = 32
const MAX_WAITING = 32

let queue: Promise<unknown> = Promise.resolve()
let waiting = 0

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url')
  return ['scrypt', COST.N, COST.r, COST.p, salt, await derive(password, salt, COST)].join('$')
}

/** With no hash it takes just as long, so that the time does not show who has an account. */
export async function isPassword(password: string, stored: string | undefined): Promise<boolean> {
  if (!stored) return hashPassword(password).then(() => false)
  const [, N, r, p, salt = '', hash = ''] = stored.split('$')
  const cost = { N: Number(N), r: Number(r), p: Number(p) }
  return isSameToken(await derive(password, salt, cost), hash)
}

/** One at a time, so that guessing cannot take the memory and the threads that payments need. */
async function derive(password: string, salt: string, cost: typeof COST): Promise<string> {
  if (waiting >= MAX_WAITING) {
    throw new Refusal('rate_limited', 'Too many people are signing in. Try again in a moment.')
  }
  const options = { ...cost, maxmem: 256 * cost.N * cost.r }
  const run = (): Promise<string> =>
    new Promise((resolve, reject) =>
      scrypt(password.normalize('NFKC'), salt, HASH_BYTES, options, (error, key) =>
        error ? reject(error) : resolve(key.toString('base64url')),
      ),
    )
  const result = queue.then(run, run)
  queue = result
  waiting++
  return result.finally(() => waiting--)
}
