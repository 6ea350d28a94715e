import type { Log } from '../gateways/log.ts'

const LOG_EVERY_MS = 5_000

type Position = { reached: number; head: number }

/** Logs how a watcher that is behind is getting on. It is told of every step. */
export function createCatchUpLog(log: Log, clock: () => number): (position: Position) => void {
  let start: { at: number; blocksLeft: number } | undefined
  let loggedAt = 0

  return ({ reached, head }) => {
    const [now, blocksLeft] = [clock(), head - reached]
    if (blocksLeft <= 0) {
      if (start)
        log.info({ block: reached, seconds: Math.round((now - start.at) / 1000) }, 'Caught up')
      start = undefined
      return
    }
    if (start && Math.abs(now - loggedAt) < LOG_EVERY_MS) return
    // The chain grows meanwhile, so what counts is how fast the gap closes.
    const closed = start ? start.blocksLeft - blocksLeft : 0
    const secondsLeft =
      start && closed > 0 ? Math.ceil(((now - start.at) * blocksLeft) / closed / 1000) : undefined
    log.info({ block: reached, head, blocksLeft, secondsLeft }, 'Catching up')
    start ??= { at: now, blocksLeft }
    loggedAt = now
  }
}
