export type Clock = {
  nowMs(): number
  /** Unix seconds, as in Stripe's objects. */
  seconds(): number
  at(seconds: number, action: () => void): void
  /** Does whatever has fallen due, earliest first, and whatever falls due because of that. */
  catchUp(): void
  advance(ms: number): void
}

export function createClock(baseMs: () => number): Clock {
  let offsetMs = 0
  /** While a timer runs, the clock reads its time, however far an advance has gone. */
  let firingMs: number | undefined
  const timers: { seconds: number; action: () => void }[] = []
  const nowMs = (): number => firingMs ?? baseMs() + offsetMs
  const seconds = (): number => Math.floor(nowMs() / 1000)

  function catchUp(): void {
    const now = seconds()
    for (let next = timers[0]; next && next.seconds <= now; next = timers[0]) {
      timers.shift()
      firingMs = next.seconds * 1000
      try {
        next.action()
      } finally {
        firingMs = undefined
      }
    }
  }

  return {
    nowMs,
    seconds,
    catchUp,
    at(seconds, action) {
      const place = timers.findLastIndex((timer) => timer.seconds <= seconds) + 1
      timers.splice(place, 0, { seconds, action })
    },
    advance(ms) {
      offsetMs += ms
      catchUp()
    },
  }
}
