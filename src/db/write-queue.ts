import type { Database as Connection } from 'better-sqlite3'
import { DatabaseBusy, LOCK_WAIT_MS, whenUnlocked } from './write-lock.ts'

/** Bounds how long one commit keeps the event loop, and other processes, waiting. */
const MAX_BATCH = 128

type Write = {
  work: () => Promise<unknown>
  resolve: (result: unknown) => void
  reject: (error: unknown) => void
  givesUpAt: number
}

export type WriteQueue = {
  run<Result>(work: () => Promise<Result>): Promise<Result>
  idle(): Promise<void>
}

/**
 * Runs asynchronous transactions one at a time on a SQLite connection. Those that are waiting
 * share one commit, and so one disk sync; a savepoint keeps each one's failure to itself.
 */
export function createWriteQueue(connection: Connection): WriteQueue {
  const waiting: Write[] = []
  const begin = connection.prepare('begin immediate')
  const save = connection.prepare('savepoint write')
  const release = connection.prepare('release write')
  let draining: Promise<void> | undefined

  async function attempt(write: Write): Promise<() => void> {
    save.run()
    try {
      const result = await write.work()
      release.run()
      return () => write.resolve(result)
    } catch (error) {
      // After some errors, such as a full disk, SQLite has already rolled back the whole batch.
      if (!connection.inTransaction) throw error
      connection.exec('rollback to write; release write')
      return () => write.reject(error)
    }
  }

  /** A savepoint copies every page that is changed, and with no others to protect it is not needed. */
  async function runAlone(write: Write): Promise<() => void> {
    const result = await write.work()
    return () => write.resolve(result)
  }

  async function commit(batch: readonly Write[]): Promise<void> {
    try {
      const answers: (() => void)[] = []
      for (const write of batch) answers.push(await (batch.length > 1 ? attempt : runAlone)(write))
      connection.exec('commit')
      for (const answer of answers) answer()
    } catch (error) {
      for (const write of batch) write.reject(error)
      if (connection.inTransaction) connection.exec('rollback')
    }
  }

  /** Turns away the writes that have waited too long, and says whether any are left. */
  function keepWaiting(): boolean {
    const now = performance.now()
    while (waiting[0] && waiting[0].givesUpAt <= now) waiting.shift()?.reject(new DatabaseBusy())
    return waiting.length > 0
  }

  async function lock(): Promise<boolean> {
    try {
      return await whenUnlocked(() => begin.run(), keepWaiting)
    } catch (error) {
      for (const write of waiting.splice(0)) write.reject(error)
      return false
    }
  }

  async function drain(): Promise<void> {
    try {
      while (waiting.length > 0) {
        // Lets the requests that have already arrived join this commit.
        await new Promise(setImmediate)
        if (await lock()) await commit(waiting.splice(0, MAX_BATCH))
      }
    } finally {
      draining = undefined
    }
  }

  return {
    run: <Result>(work: () => Promise<Result>) =>
      new Promise<Result>((resolve, reject) => {
        const givesUpAt = performance.now() + LOCK_WAIT_MS
        waiting.push({ work, resolve: resolve as Write['resolve'], reject, givesUpAt })
        draining ??= drain()
      }),
    idle: async () => draining,
  }
}
