import type { Log } from '../../gateways/log.ts'

const MAX_BACKOFF_MS = 30_000

export type Loop = {
  /** Cuts the wait short, or if a step is under way, has another follow it at once. */
  wake(): void
  /** Resolves when the step under way has ended. */
  stop(): Promise<void>
}

type Options = {
  /** From the start of one step to the start of the next. */
  intervalMs: number
  /** Resolves to true if there is more to do at once. */
  step: () => Promise<boolean>
  log: Log
  failure: string
}

/** Repeats a task until it is stopped. After a failure it waits twice as long each time. */
export function startLoop({ intervalMs, step, log, failure }: Options): Loop {
  let isStopped = false
  let isWoken = false
  let endWait = (): void => undefined

  function wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms)
      endWait = () => {
        clearTimeout(timer)
        resolve()
      }
    })
  }

  async function run(): Promise<void> {
    let failures = 0
    while (!isStopped) {
      const startedAt = performance.now()
      isWoken = false
      let pauseMs: number
      try {
        pauseMs = (await step()) ? 0 : intervalMs - (performance.now() - startedAt)
        failures = 0
      } catch (err) {
        pauseMs = Math.min(intervalMs * 2 ** failures++, Math.max(MAX_BACKOFF_MS, intervalMs))
        log.error({ err, retryInMs: pauseMs }, failure)
      }
      if (isWoken || isStopped || pauseMs <= 0) await new Promise(setImmediate)
      else await wait(pauseMs)
    }
  }

  const running = run()
  return {
    wake() {
      isWoken = true
      endWait()
    },
    stop() {
      isStopped = true
      endWait()
      return running
    },
  }
}
