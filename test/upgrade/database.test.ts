import { describe, expect, test } from 'vitest'
import { openDatabase } from '../../src/db/open.ts'
import { verifyLedger } from '../../src/services/back-office/ledger/verify.ts'
import { DATABASES, queryPostgres } from '../support/storage.ts'
import { databaseOf, expectSameAnswers, serveRelease, storedRows } from './open.ts'
import { migrationHashes, releases, sha256 } from './releases.ts'

async function postgresRows(url, names) {
  const lists = names.map((name) => `(select json_agg(t) from "${name}" t) as "${name}"`)
  return (await queryPostgres(url, `select ${lists}`))[0]
}

/** Rows in a form that both databases agree on, with only the columns given. */
function comparable(rows, columns) {
  const stored = (value) => (typeof value === 'boolean' ? Number(value) : value)
  return rows.map((row) => JSON.stringify(columns.map((name) => stored(row[name])))).sort()
}

describe.each(releases())('format $format', (release) => {
  test('has migrations that nobody has edited', () => {
    expect(Object.keys(release.migrations)).toHaveLength(2 * release.format)
    expect(migrationHashes()).toMatchObject(release.migrations)
  })

  test.each(DATABASES)('opens whole on %s, and answers as it did', async (kind) => {
    const { migrations: _, ...before } = storedRows(await databaseOf(release, 'sqlite'))
    const database = await databaseOf(release, kind)
    await (await openDatabase(database)).close()
    const after =
      kind === 'sqlite' ? storedRows(database) : await postgresRows(database, Object.keys(before))
    for (const [name, rows] of Object.entries(before)) {
      expect(rows, name).not.toEqual([])
      const columns = Object.keys(rows[0])
      expect(comparable(after[name], columns), name).toEqual(comparable(rows, columns))
    }

    const server = await serveRelease(release, database)
    await expectSameAnswers(release, server)
    const { db, secrets } = server.context
    expect((await verifyLedger(server.context)).problems).toEqual([])
    const [stripe] = await db.sql.select().from(db.tables.stripeAccounts)
    const [endpoint] = await db.sql.select().from(db.tables.webhookEndpoints)
    const sealed = [stripe.sealedSecretKey, stripe.sealedWebhookSecret, endpoint.sealedSecret]
    expect(sealed.map((secret) => sha256(secrets.open(secret)))).toEqual(release.secretHashes)
  })
})

test('the current format has a fixture', () => {
  expect(releases().at(-1).migrations).toEqual(migrationHashes())
})
