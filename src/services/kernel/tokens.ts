import { hash, timingSafeEqual } from 'node:crypto'

/** What is stored of an API key or a sign-in. Each is long and random, so a fast hash is enough. */
export function hashOf(token: string): string {
  return hash('sha256', token)
}

/** The time that it takes shows neither how much of `given` is right, nor whether its length is. */
export function isSameToken(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(hashOf(given)), Buffer.from(hashOf(expected)))
}
