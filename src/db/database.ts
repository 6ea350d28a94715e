import type { Column, Placeholder, SQL } from 'drizzle-orm'
import type { NodePgDatabase } from 'drizzle-orm/node-postgres'
import type { Tables } from './schema/tables.ts'

/** What a query needs. The same query runs on SQLite and on PostgreSQL. */
export type Session = {
  sql: Pick<NodePgDatabase, 'select' | 'selectDistinct' | 'insert' | 'update' | 'delete'>
  tables: Tables
  /**
   * One parameter holds the whole list, so the query has one shape and no limit on length.
   *
   * @param isSparse The column has an index of its own, and few of the values will be in it.
   */
  isInJsonList(column: Column, json: Placeholder, isSparse?: boolean): SQL
}

type Lockable = { for(strength: 'no key update'): unknown }

export type Transaction = Session & {
  /** Makes a select keep other writers off its rows until the commit. */
  lock<Query extends Lockable>(query: Query): Query
  /** How many rows a write changed, from its result. Each driver says so in its own way. */
  rowsChanged(result: unknown): number
  /** Runs the callback once the commit is durable, and never after a rollback. */
  afterCommit(callback: () => void): void
}

/** Used directly, it reads committed data. Writes go through `transaction`. */
export type Database = Session & {
  /** Several reads that see the database at one moment. */
  snapshot<Result>(read: (session: Session) => Promise<Result>): Promise<Result>
  /**
   * All or nothing, and durable once it resolves. The work may be run again after a deadlock, and
   * on SQLite holds up every other writer: it must not use the network, or `transaction` itself.
   */
  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}
