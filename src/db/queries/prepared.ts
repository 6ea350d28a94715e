import { type Column, type Placeholder, type SQL, sql } from 'drizzle-orm'
import type { Session } from '../database.ts'

type Statement<Result> = { execute(values: Record<string, unknown>): PromiseLike<Result> }

type Query<Result> = PromiseLike<Result> & { prepare(name: string): unknown }

/** Stands for a query's parameters while the query is being built. */
export type Slots<Values> = { [Name in keyof Values]: Placeholder }

const statements = new WeakMap<Session['sql'], Map<unknown, Statement<unknown>>>()

const slots = new Proxy({}, { get: (_, name: string) => sql.placeholder(name) })

/**
 * Builds a query once for each connection, under a key that stands for its shape. Building one
 * takes Drizzle several times longer than it takes SQLite to run it.
 */
export async function runPrepared<Result>(
  session: Session,
  key: unknown,
  build: () => Query<Result>,
  values: object,
): Promise<Result> {
  const known = statements.get(session.sql) ?? new Map<unknown, Statement<unknown>>()
  // With no name, PostgreSQL keeps no statement of its own, which a connection pooler would lose.
  const statement = known.get(key) ?? (build().prepare('') as Statement<unknown>)
  statements.set(session.sql, known.set(key, statement))
  return (await statement.execute(values as Record<string, unknown>)) as Result
}

/**
 * A query of a fixed shape.
 *
 * @example
 * const named = prepared(({ sql, tables: { admins } }, at: Slots<{ name: string }>) =>
 *   sql.select().from(admins).where(eq(admins.name, at.name)))
 * await named(db, { name: 'Root' })
 */
export function prepared<Result, Values extends object = object, On extends Session = Session>(
  build: (session: On, slots: Slots<Values>) => Query<Result>,
): (session: On, values?: Values) => Promise<Result> {
  return (session, values) =>
    runPrepared(session, build, () => build(session, slots as Slots<Values>), values ?? {})
}

/** A query for the rows whose column has any value in a list, which may be of any length. */
export function preparedForList<Row, On extends Session = Session>(
  build: (session: On, isListed: (column: Column) => SQL) => Query<Row[]>,
  { isSparse = false } = {},
): (session: On, list: readonly string[]) => Promise<Row[]> {
  const query = prepared((session: On, at: Slots<{ json: string }>) =>
    build(session, (column) => session.isInJsonList(column, at.json, isSparse)),
  )
  return async (session, list) =>
    list.length > 0 ? query(session, { json: JSON.stringify(list) }) : []
}

/** The names of an object's defined fields. */
export function namesIn(fields: object): string[] {
  return Object.keys(fields).filter(
    (name) => (fields as Record<string, unknown>)[name] !== undefined,
  )
}

export function placeholders(names: readonly string[]): Record<string, Placeholder> {
  return Object.fromEntries(names.map((name) => [name, sql.placeholder(name)]))
}
