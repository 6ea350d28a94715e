import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { expect, test } from 'vitest'
import { backUp, restore } from '../../../src/db/backup.ts'
import { openDatabase } from '../../../src/db/open.ts'
import { alertsOf } from '../../services/back-office/restore/setup.ts'
import { startTillwatch } from '../../support/server.ts'
import { emptyDatabase, scratchFolder } from '../../support/storage.ts'
import { storedRows } from '../../upgrade/open.ts'
import { newInstall } from '../install.ts'

async function newDatabase() {
  const path = await emptyDatabase('sqlite')
  await (await openDatabase(path)).close()
  return path
}

test('a backup under constant writes is whole and private, and can be restored', async () => {
  const tw = await startTillwatch({ rateLimit: { perMinute: 1_000_000 } })
  const order = () => tw.merchant.ok('POST', '/v1/orders', { amount: '0', currency: 'USD' })
  const first = await order()
  const { cwd, run } = newInstall({ database: tw.config.database })
  let isWriting = true
  async function write() {
    while (isWriting) await order()
  }
  const writers = Promise.all([write(), write()])
  const { stdout } = await run(['backup', 'copy.db']).finally(() => {
    isWriting = false
  })
  await writers

  const file = join(cwd, 'copy.db')
  expect(stdout).toMatch(/^Wrote and checked .*copy\.db.*\n.*secret key.*tillwatch\.secret/)
  expect(statSync(file).mode & 0o777).toBe(0o600)
  expect(readdirSync(cwd).sort()).toEqual(['copy.db', 'tillwatch.json'])
  const { orders, history } = storedRows(file)
  expect(orders.map(({ id }) => id)).toContain(first.id)
  expect(new Set(history.map((row) => row.subject_id))).toEqual(new Set(orders.map(({ id }) => id)))

  await expect(restore(tw.config.database, file)).rejects.toThrow('is in use')
  const last = await order()
  const database = join(scratchFolder(), 'new', 'tillwatch.db')
  await restore(database, file)
  await tw.restart({ database })
  expect((await tw.merchant.get(`/v1/orders/${first.id}`)).status).toBe(200)
  expect((await tw.merchant.get(`/v1/orders/${last.id}`)).status).toBe(404)
  expect(await alertsOf(tw).firing()).toEqual(['high database_restored'])
})

test('a backup replaces no file, and one that fails leaves none', async () => {
  const [database, folder] = [await newDatabase(), scratchFolder()]
  const [taken, free] = [join(folder, 'taken'), join(folder, 'free')]
  writeFileSync(taken, 'Some text that is not a database')

  await expect(backUp(database, taken)).rejects.toThrow('it exists already')
  await expect(backUp(database, `${database}-wal`)).rejects.toThrow("the database's own files")
  await expect(backUp(database, join(free, 'a'))).rejects.toThrow('its folder does not exist')
  await expect(backUp(join(folder, 'absent'), free)).rejects.toThrow('There is no database at')
  await expect(backUp(taken, free)).rejects.toThrow('file is not a database')
  expect(readdirSync(folder)).toEqual(['taken'])
  expect(readFileSync(taken, 'utf8')).toBe('Some text that is not a database')
})

test('a restore takes only a whole backup that it can read, and keeps what it replaces', async () => {
  const [database, folder] = [await newDatabase(), scratchFolder()]
  const [good, cut, empty, newer] = ['good', 'cut', 'empty', 'newer'].map((n) => join(folder, n))
  for (const file of [good, newer]) await backUp(database, file)
  writeFileSync(cut, readFileSync(good).subarray(0, 100_000))
  writeFileSync(empty, '')
  new Sqlite(newer).exec('insert into migrations values (999)').close()

  await expect(restore(database, cut)).rejects.toThrow('malformed')
  await expect(restore(database, empty)).rejects.toThrow('not a Tillwatch database')
  await expect(restore(database, newer)).rejects.toThrow('written by a newer Tillwatch')
  expect(readdirSync(dirname(database)).filter((name) => /partial|replaced/.test(name))).toEqual([])

  writeFileSync(database, 'What a failing disk has left of it')
  const { previous } = await restore(database, good)
  expect(readFileSync(previous, 'utf8')).toBe('What a failing disk has left of it')
  expect(storedRows(database)).toEqual(storedRows(good))
})
