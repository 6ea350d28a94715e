import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import pg from 'pg'
import { expect, onTestFinished } from 'vitest'
import { parseConfig } from '../../src/cli/config/load.ts'
import { secretKeyFile } from '../../src/cli/secret-key.ts'
import { startServer } from '../../src/cli/start.ts'
import { apiClient } from '../support/api.ts'
import { emptyDatabase, scratchFolder } from '../support/storage.ts'
import { startStripe } from '../support/stripe.ts'
import { migrationFiles, rowsIn, SECRET_KEY } from './releases.ts'

export function storedRows(path) {
  const connection = new Sqlite(path)
  try {
    return rowsIn(connection)
  } finally {
    connection.close()
  }
}

/** A database as the release left it, which this version has not touched. */
export async function databaseOf(release, kind) {
  const path = join(scratchFolder(), 'tillwatch.db')
  writeFileSync(path, release.database)
  if (kind === 'sqlite') return path

  const url = await emptyDatabase('postgres')
  const client = new pg.Client(url)
  await client.connect()
  for (const { text } of migrationFiles('postgres').slice(0, release.format))
    await client.query(text)
  await client.query('create table migrations (number integer primary key)')
  // Turns foreign keys off, so that the order of the tables is no matter.
  await client.query('set session_replication_role = replica')
  for (const [name, rows] of Object.entries(storedRows(path))) {
    const insert = `insert into "${name}" select * from json_populate_recordset(null::"${name}", $1)`
    await client.query(insert, [JSON.stringify(rows)])
    const serial = `select column_name from information_schema.columns where table_name = $1 and column_default like 'nextval%'`
    for (const { column_name: column } of (await client.query(serial, [name])).rows)
      await client.query(
        `select setval(pg_get_serial_sequence('${name}', '${column}'), max(${column})) from "${name}"`,
      )
  }
  await client.end()
  return url
}

/** The API alone, at the moment when the release's answers were recorded. It contacts nothing. */
export async function serveRelease(release, database) {
  const directory = scratchFolder()
  writeFileSync(secretKeyFile(directory), SECRET_KEY)
  const { simulator } = await startStripe()
  const settings = { ...release.settings, database, stripe: { apiBaseUrl: simulator.url } }
  const options = { roles: ['api'], operatorKey: '', clock: () => release.now }
  const server = await startServer(parseConfig(settings, directory), options)
  onTestFinished(() => server.stop())
  return server
}

export async function expectSameAnswers({ answers, keys }, { url }) {
  // Asking is itself a use of the key.
  const lasting = JSON.parse(
    JSON.stringify(answers, (key, value) => (key === 'lastUsedAt' ? undefined : value)),
  )
  for (const { role, path, body } of lasting) {
    expect(await apiClient(url, keys[role]).ok('GET', path), path).toMatchObject(body)
  }
}
