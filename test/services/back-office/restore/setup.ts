import { copyFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { backUp } from '../../../../src/db/backup.ts'
import { tablesInOrder } from '../../../../src/db/copy-to-postgres.ts'
import { openDatabase } from '../../../../src/db/open.ts'
import { emptyDatabase, queryPostgres, scratchFolder } from '../../../support/storage.ts'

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

  /** As `pg_restore` does, this writes every row anew. The test server has no such program. */
  async 'a PostgreSQL dump'({ config }) {
    const url = await emptyDatabase('postgres')
    await (await openDatabase(url)).close()
    const tables = tablesInOrder()
    const lists = tables.map(({ name }) => `(select json_agg(t)::text from ${name} t) as ${name}`)
    const [dump] = await queryPostgres(config.database, `select ${lists}`)
    const statements = tables.flatMap(({ name, columns }) => [
      `insert into ${name} select * from json_populate_recordset(null::${name}, $j$${dump[name] ?? '[]'}$j$)`,
      ...columns
        .filter(({ type }) => type === 'bigserial')
        .map(
          (column) => `select setval(pg_get_serial_sequence('${name}', '${column.name}'), 9999)`,
        ),
    ])
    await queryPostgres(url, statements.join(';'))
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
