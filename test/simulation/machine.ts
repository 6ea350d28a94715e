import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { createApp } from '../../src/cli/app.ts'
import { openDatabase } from '../../src/db/open.ts'

/** A disk in memory makes each commit's sync free. */
const SCRATCH = existsSync('/dev/shm') ? '/dev/shm' : tmpdir()

/**
 * What one seed after another runs on. Building queries and routes takes longer than a seed's own
 * work, so the connections and the router outlive restarts and seeds. Neither holds any state.
 */
export async function openMachine() {
  const directory = mkdtempSync(join(SCRATCH, 'tillwatch-simulation-'))
  const path = join(directory, 'tillwatch.db')
  const db = await openDatabase(path)
  await db.sql.$client.backup(join(directory, 'empty.db'))
  const empty = new Sqlite(join(directory, 'empty.db'))
  for (const open of [db.transaction, db.snapshot])
    await open(async ({ sql }) => keepStatements(sql.$client))
  keepStatements(db.sql.$client)
  const served = {}
  let app = null

  return {
    directory,
    path,
    db,
    wipe: () => empty.backup(path),

    /** The HTTP API, answering from this context. */
    appFor(context) {
      Object.assign(served, context)
      app ??= createApp(served, { requestsPerMinute: 1e9, closing: new AbortController().signal })
      return app
    },

    async close() {
      empty.close()
      await db.close()
      rmSync(directory, { recursive: true })
    },
  }
}

function keepStatements(connection) {
  const prepare = connection.prepare.bind(connection)
  const statements = new Map()
  connection.prepare = (text) =>
    statements.get(text) ?? statements.set(text, prepare(text)).get(text)
}
