import { sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import pg from 'pg'
import { DAY_MS } from '../core/time.ts'
import type { Database, Session, Transaction } from './database.ts'
import { migrate } from './migrate.ts'
import { postgresTables } from './schema/postgres.ts'

const MIGRATION_LOCK = 0x7411
const DEADLOCK = '40P01'
const MAX_ATTEMPTS = 5
/** How long a frozen process keeps its row locks. */
const IDLE_IN_TRANSACTION_MS = 10_000
/** How long a query waits on a connection that has died without a word. */
const QUERY_TIMEOUT_MS = 60_000
const MIGRATION_TIMEOUT_MS = DAY_MS

export async function openPostgres(url: string): Promise<Database> {
  const pool = new pg.Pool({
    connectionString: url,
    max: 10,
    connectionTimeoutMillis: 10_000,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  })
  // Set for each transaction, as a pooler refuses it for a connection. One in the URL stands.
  const limitIdling = /[?&]idle_in_transaction_session_timeout=/.test(url)
    ? ''
    : `set local idle_in_transaction_session_timeout = ${IDLE_IN_TRANSACTION_MS};`
  const beginWriting = `begin isolation level read committed; ${limitIdling}`
  // A lost connection fails the query that uses it. Unheard, the event would end the process.
  pool.on('error', () => undefined)
  pool.on('connect', (client) => client.on('error', () => undefined))

  const sessions = new WeakMap<pg.PoolClient, Session>()
  const underWay = new Set<Promise<unknown>>()

  function tracked<Result>(task: Promise<Result>): Promise<Result> {
    underWay.add(task)
    return task.finally(() => underWay.delete(task))
  }

  async function within<Result>(
    begin: string,
    work: (session: Session, client: pg.PoolClient) => Promise<Result>,
  ): Promise<Result> {
    const client = await pool.connect()
    const session = sessions.get(client) ?? sessionOn(client)
    sessions.set(client, session)
    let isBroken = false
    try {
      await client.query(begin)
      const result = await work(session, client)
      const { command } = await client.query('commit')
      if (command !== 'COMMIT') throw new Error('PostgreSQL rolled the transaction back.')
      return result
    } catch (error) {
      // A rollback would only queue behind the query that was never answered.
      isBroken = isUnanswered(error) || !(await client.query('rollback').catch(() => undefined))
      throw error
    } finally {
      client.release(isBroken)
    }
  }

  async function transact<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      const callbacks: (() => void)[] = []
      try {
        const result = await within(beginWriting, (session) =>
          work({
            ...session,
            lock: (query) => query.for('no key update') as typeof query,
            rowsChanged: (result) => (result as pg.QueryResult).rowCount ?? 0,
            afterCommit: (callback) => callbacks.push(callback),
          }),
        )
        for (const callback of callbacks) callback()
        return result
      } catch (error) {
        if (attempt === MAX_ATTEMPTS || !isDeadlock(error)) throw error
      }
    }
  }

  try {
    await within(beginWriting, (_, client) => migrateOn(client))
  } catch (error) {
    await pool.end()
    throw error
  }

  return {
    ...sessionOn(pool),

    snapshot: (read) => tracked(within('begin isolation level repeatable read read only', read)),

    transaction: (work) => tracked(transact(work)),

    async close() {
      // An ended pool never answers those who were still waiting for a connection.
      await Promise.allSettled(underWay)
      await pool.end()
    },
  }
}

function sessionOn(client: pg.Pool | pg.PoolClient): Session {
  return {
    sql: drizzle(client, { casing: 'snake_case' }),
    tables: postgresTables,
    isInJsonList: (column, json) =>
      sql`${column} = any(array(select json_array_elements_text(${json}::json)))`,
  }
}

async function migrateOn(client: pg.PoolClient): Promise<void> {
  const run = async (text: string): Promise<unknown[]> => {
    const query = { text, query_timeout: MIGRATION_TIMEOUT_MS }
    return (await client.query(query)).rows
  }
  await run(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`)
  await migrate('postgres', run)
}

function isDeadlock(error: unknown): boolean {
  const cause = causeOf(error)
  return cause instanceof pg.DatabaseError && cause.code === DEADLOCK
}

function isUnanswered(error: unknown): boolean {
  const cause = causeOf(error)
  return cause instanceof Error && cause.message === 'Query read timeout'
}

function causeOf(error: unknown): unknown {
  return error instanceof Error ? (error.cause ?? error) : error
}
