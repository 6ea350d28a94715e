import { execFile } from 'node:child_process'
import { copyFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import Sqlite from 'better-sqlite3'
import { backUp } from '../../../../src/db/backup.ts'
import { postgresProgram } from '../../../support/postgres.ts'
import { emptyDatabase, scratchFolder } from '../../../support/storage.ts'

const run = promisify(execFile)
const newFile = () => join(scratchFolder(), 'copy.db')

/** Ways to copy a live database. Each gives a database that a server can start on. */
export const COPIES = {
  async 'a backup that is copied back'({ config }) {
    const [backup, restored] = [newFile(), newFile()]
    await backUp(config.database, backup)
    copyFileSync(backup, restored)
    rmSync(backup)
    return restored
  },

  /** Nothing in it says that it is a copy. */
  async 'a disk snapshot'({ config }) {
    const restored = newFile()
    const connection = new Sqlite(config.database, { readonly: true })
    connection.prepare('vacuum into ?').run(restored)
    connection.close()
    return restored
  },

  async 'a PostgreSQL dump'({ config }) {
    const [dump, url] = [newFile(), await emptyDatabase('postgres')]
    await run(postgresProgram('pg_dump'), ['--format=custom', `--file=${dump}`, config.database])
    await run(postgresProgram('pg_restore'), [`--dbname=${url}`, dump])
    return url
  },
}

export function alertsOf({ admin }) {
  const firing = async () => (await admin.ok('GET', '/v1/admin/alerts?status=firing')).data
  return {
    firing: async () => (await firing()).map(({ priority, kind }) => `${priority} ${kind}`).sort(),
    async dismiss() {
      for (const { id } of await firing())
        await admin.ok('POST', `/v1/admin/alerts/${id}/dismiss`, { reason: 'Looked into' })
    },
  }
}
