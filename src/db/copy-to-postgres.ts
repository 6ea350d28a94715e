import { createHash } from 'node:crypto'
import type { Database as Connection } from 'better-sqlite3'
import { toSnakeCase } from 'drizzle-orm/casing'
import { getTableConfig, type PgTable } from 'drizzle-orm/pg-core'
import type { Client } from 'pg'
import pg from 'pg'
import { messageOf, SetupError } from '../core/errors.ts'
import { checkWhole, openAlone, upgrade } from './backup-files.ts'
import { migrate } from './migrate.ts'
import { COPY_MARK, MOVED_MARK } from './queries/restore.ts'
import { postgresTables } from './schema/postgres.ts'

const BATCH_ROWS = 1_000
const BATCH_CHARACTERS = 4_000_000

export type OnTable = (name: string, rows: number) => void

/** Moves a SQLite database to an empty PostgreSQL one, whole or not at all, and retires the file. */
export async function moveToPostgres(path: string, url: string, onTable: OnTable): Promise<void> {
  let source: Connection | undefined
  try {
    source = openAlone(path)
    checkWhole(source)
    await upgrade(source)
    await retireAndCopy(source, url, onTable)
  } catch (cause) {
    if (cause instanceof SetupError) throw cause
    throw new SetupError(`Cannot move ${path}: ${messageOf(cause)}. Nothing was moved.`, { cause })
  } finally {
    source?.close()
  }
}

async function retireAndCopy(source: Connection, url: string, onTable: OnTable): Promise<void> {
  const target = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 })
  // A lost connection fails the query that uses it. Unheard, the event would end the process.
  target.on('error', () => undefined)
  let isFirstMove = false
  try {
    await target.connect()
    await target.query('begin')
    await copyAll(source, target, onTable)
    // The file is retired before the commit, so that no crash leaves two copies that both run.
    const retire = source.prepare("insert or ignore into settings (name, value) values (?, '')")
    isFirstMove = retire.run(MOVED_MARK).changes > 0
    if (!isFirstMove) await markAsCopy(target)
    await target.query('commit')
  } catch (error) {
    if (isFirstMove) source.prepare('delete from settings where name = ?').run(MOVED_MARK)
    throw error
  } finally {
    await target.end()
  }
}

async function copyAll(source: Connection, target: pg.Client, onTable: OnTable): Promise<void> {
  const tables = tablesInOrder()
  await migrate('postgres', async (text) => (await target.query(text)).rows)
  await refuseUnlessEmpty(target, tables)
  for (const table of tables) {
    const rows = await copyTable(source, target, table).catch((cause) => {
      throw new Error(`in the table ${table.name}, ${messageOf(cause)}`, { cause })
    })
    // With no statistics, the first queries would read whole tables.
    await target.query(`analyze "${table.name}"`)
    onTable(table.name, rows)
  }
}

async function refuseUnlessEmpty(target: pg.Client, tables: readonly Table[]): Promise<void> {
  await target.query(`lock table ${tables.map(({ name }) => `"${name}"`)} in exclusive mode`)
  for (const { name } of tables) {
    if ((await target.query(`select from "${name}" limit 1`)).rowCount === 0) continue
    throw new SetupError(
      `The PostgreSQL database is not empty: its table ${name} has rows. Move to a new one.`,
    )
  }
}

/** A file that was moved before lacks all that has been done since, just as a backup does. */
async function markAsCopy(target: pg.Client): Promise<void> {
  await target.query('delete from settings where name = any($1)', [[MOVED_MARK, COPY_MARK]])
  await target.query("insert into settings (name, value) values ($1, '')", [COPY_MARK])
}

export type Table = { name: string; columns: { name: string; type: string }[] }

type Values = (string | number | null)[]

/** A count and a sum of hashes, so the order of rows, which follows each collation, is no matter. */
type Digest = { rows: number; sum: bigint }

/** Every table of the schema, each after those that it refers to. */
function tablesInOrder(): Table[] {
  const ordered = new Set<PgTable>()
  function add(table: PgTable): void {
    for (const key of getTableConfig(table).foreignKeys) {
      const { foreignTable } = key.reference()
      if (foreignTable !== table) add(foreignTable)
    }
    ordered.add(table)
  }
  for (const table of Object.values(postgresTables)) add(table)
  return [...ordered].map(getTableConfig).map(({ name, columns }) => ({
    name,
    columns: columns.map((column) => ({
      name: toSnakeCase(column.name),
      type: column.getSQLType(),
    })),
  }))
}

/** Copies a table, reads it back to compare, and sets its sequence. Gives the number of rows. */
async function copyTable(source: Connection, target: Client, table: Table): Promise<number> {
  const written = await write(source, target, table)
  const stored = await readBack(target, table)
  if (stored.rows !== written.rows || stored.sum !== written.sum)
    throw new Error(`its ${written.rows} rows came back as ${stored.rows} that are not the same`)

  for (const { name } of table.columns.filter(({ type }) => type === 'bigserial')) {
    // SQLite's own count, since the number of a deleted row must not come again either.
    const last = source.prepare('select seq from sqlite_sequence where name = ?').pluck()
    await target.query('select setval(pg_get_serial_sequence($1, $2), $3::bigint + 1, false)', [
      table.name,
      name,
      last.get(table.name) ?? 0,
    ])
  }
  return written.rows
}

async function write(source: Connection, target: Client, table: Table): Promise<Digest> {
  const { name, columns } = table
  const names = columns.map((column) => `"${column.name}"`)
  const arrays = columns.map(
    ({ type }, index) => `$${index + 1}::${type === 'bigserial' ? 'bigint' : type}[]`,
  )
  const insert = `insert into "${name}" (${names}) select * from unnest(${arrays})`
  const digest = { rows: 0, sum: 0n }
  let [batch, characters] = [[] as Values[], 0]
  async function send(): Promise<void> {
    await target.query(
      insert,
      columns.map((_, index) => batch.map((row) => row[index])),
    )
    ;[batch, characters] = [[], 0]
  }

  const select = source.prepare<[], Values>(`select ${names} from "${name}"`)
  for (const row of select.raw().iterate()) {
    characters += addRow(digest, row)
    if (batch.push(row) === BATCH_ROWS || characters > BATCH_CHARACTERS) await send()
  }
  if (batch.length > 0) await send()
  return digest
}

async function readBack(target: Client, { name, columns }: Table): Promise<Digest> {
  const names = columns.map(({ name, type }) => `"${name}"${type === 'boolean' ? '::int' : ''}`)
  const digest = { rows: 0, sum: 0n }
  await target.query(`declare copied no scroll cursor for select ${names} from "${name}"`)
  for (let count = BATCH_ROWS; count === BATCH_ROWS; ) {
    const text = `fetch ${BATCH_ROWS} from copied`
    const { rows } = await target.query<Values>({ text, rowMode: 'array' })
    for (const row of rows) addRow(digest, row)
    count = rows.length
  }
  await target.query('close copied')
  return digest
}

/** Gives the row's length. Values are compared as text, which is how PostgreSQL sends a bigint. */
function addRow(digest: Digest, row: Values): number {
  const text = JSON.stringify(row.map((value) => (value === null ? null : `${value}`)))
  digest.rows++
  digest.sum += BigInt(`0x${createHash('sha256').update(text).digest('hex')}`)
  return text.length
}
