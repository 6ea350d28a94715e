import { closeSync, mkdirSync, openSync } from 'node:fs'
import { dirname } from 'node:path'
import Sqlite, { type Database as Connection } from 'better-sqlite3'
import { sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/better-sqlite3'
import type { Database, Session, Transaction } from './database.ts'
import { migrateSqlite } from './migrate.ts'
import { sqliteTables } from './schema/sqlite.ts'
import { DatabaseBusy, LOCK_WAIT_MS, whenUnlocked } from './write-lock.ts'
import { createWriteQueue } from './write-queue.ts'

/** A reader never waits for a writer, only for the recovery of the log after a crash. */
const BUSY_TIMEOUT_MS = 10_000

export async function openSqlite(path: string): Promise<Database> {
  const writer = await openWriter(path)
  const queue = createWriteQueue(writer)
  const writing = sessionOn(writer)
  // Readers have connections of their own, so that they never see an open transaction's changes.
  const reader = new Sqlite(path, { readonly: true, timeout: BUSY_TIMEOUT_MS })
  const snapshotReader = new Sqlite(path, { readonly: true, timeout: BUSY_TIMEOUT_MS })
  const snapshotting = sessionOn(snapshotReader)
  let lastSnapshot: Promise<unknown> = Promise.resolve()

  return {
    ...sessionOn(reader),

    snapshot(read) {
      const result = lastSnapshot.then(async () => {
        snapshotReader.exec('begin')
        try {
          return await read(snapshotting)
        } finally {
          snapshotReader.exec('commit')
        }
      })
      lastSnapshot = result.catch(() => undefined)
      return result
    },

    async transaction(work) {
      const callbacks: (() => void)[] = []
      const tx: Transaction = {
        // The one writer already has the whole database to itself.
        lock: (query) => query,
        rowsChanged: (result) => (result as Sqlite.RunResult).changes,
        afterCommit: (callback) => callbacks.push(callback),
        ...writing,
      }
      const result = await queue.run(() => work(tx))
      for (const callback of callbacks) callback()
      return result
    },

    async close() {
      await Promise.all([queue.idle(), lastSnapshot])
      for (const connection of [reader, snapshotReader, writer]) connection.close()
    },
  }
}

async function openWriter(path: string): Promise<Connection> {
  mkdirSync(dirname(path), { recursive: true })
  createPrivately(path)
  const connection = new Sqlite(path, { timeout: 0 })
  try {
    await withLock(() => connection.pragma('journal_mode = WAL'))
    await withLock(() => connection.pragma('synchronous = FULL'))
    // Commits rewrite the same index pages, which a rarer checkpoint copies only once.
    connection.pragma('wal_autocheckpoint = 4000')
    // SQLite alters a table by copying and dropping it, which foreign keys would forbid.
    connection.pragma('foreign_keys = OFF')
    await withLock(() => connection.exec('begin immediate'))
    await migrateSqlite(connection)
    connection.exec('commit')
    connection.pragma('foreign_keys = ON')
    return connection
  } catch (error) {
    connection.close()
    throw error
  }
}

async function withLock(step: () => void): Promise<void> {
  const givesUpAt = performance.now() + LOCK_WAIT_MS
  if (!(await whenUnlocked(step, () => performance.now() < givesUpAt))) throw new DatabaseBusy()
}

/** An existing file is left unopened: closing it would drop the locks that this process holds. */
function createPrivately(path: string): void {
  try {
    closeSync(openSync(path, 'wx', 0o600))
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
  }
}

function sessionOn(connection: Connection): Session {
  // Savepoints and long lists would otherwise spill into temporary files.
  connection.pragma('temp_store = MEMORY')
  const queries: unknown = drizzle(connection, { casing: 'snake_case' })
  return {
    sql: queries as Session['sql'],
    tables: sqliteTables,
    isInJsonList(column, json, isSparse) {
      const values = sql`select value from json_each(${json})`
      // SQLite sorts the list first, which is a waste for the values that match nothing.
      if (isSparse) values.append(sql` where value in (select ${column} from ${column.table})`)
      return sql`${column} in (${values})`
    },
  }
}
