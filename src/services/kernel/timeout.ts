import { duration } from '../../core/time.ts'

/** What the task gives, or `late` if it takes too long. The task itself goes on. */
export function withTimeoutOr<Result>(
  task: Promise<Result>,
  ms: number,
  late: Result,
): Promise<Result> {
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise<Result>((resolve) => {
    timer = setTimeout(resolve, ms, late)
  })
  return Promise.race([task, deadline]).finally(() => clearTimeout(timer))
}

/** Rejects with `late` if the task takes too long. The task itself goes on. */
export function withTimeout<Result>(
  timeoutMs: number,
  task: Promise<Result>,
  late = new Error(`No answer within ${duration(timeoutMs)}`),
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, timeoutMs, late)
    void task.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
