import { and, asc, eq, gt, like, lt, lte, min, ne, type SQL } from 'drizzle-orm'
import type { InvoiceStatus } from '../../core/invoice/machine.ts'
import type { Session, Transaction } from '../database.ts'
import type { Row, Tables } from '../schema/tables.ts'
import { prepared, preparedForList, type Slots } from './prepared.ts'

export type InvoiceFilter = {
  merchantId?: string
  status?: InvoiceStatus
  reference?: string
  createdFrom?: number
  createdBefore?: number
}

/** Locks in the order of the ids, so that two chains' watchers cannot deadlock. */
export const lockInvoices = preparedForList(
  ({ sql, lock, tables: { invoices } }: Transaction, isListed) =>
    lock(sql.select().from(invoices).where(isListed(invoices.id)).orderBy(asc(invoices.id))),
)

export const findInvoices = preparedForList(({ sql, tables: { invoices } }, isListed) =>
  sql.select().from(invoices).where(isListed(invoices.id)),
)

export const invoiceIdsAt = preparedForList(
  ({ sql, tables: { invoices } }, isListed) =>
    sql
      .select({ id: invoices.id, address: invoices.address })
      .from(invoices)
      .where(isListed(invoices.address)),
  { isSparse: true },
)

export const invoiceVersions = preparedForList(({ sql, tables: { invoices } }, isListed) =>
  sql
    .select({ id: invoices.id, version: invoices.version })
    .from(invoices)
    .where(isListed(invoices.id)),
)

/** When the oldest invoice that can be paid on a chain was made. */
export async function firstOfferTime(
  { sql, tables: { invoices } }: Session,
  chain: string,
): Promise<number | undefined> {
  const [oldest] = await sql
    .select({ createdAt: min(invoices.createdAt) })
    .from(invoices)
    .where(like(invoices.offers, `%"chain":"${chain}"%`))
  return oldest?.createdAt ?? undefined
}

/** Invoices that are waiting for a chain to be read past a deadline before `timeMs`. */
export const invoicesOvertakenBy = prepared(
  ({ sql, tables: { invoices } }, at: Slots<{ chain: string; timeMs: number; limit: number }>) =>
    sql
      .select({ id: invoices.id })
      .from(invoices)
      .where(and(eq(invoices.waitingForChain, at.chain), lt(invoices.expiresAt, at.timeMs)))
      .limit(at.limit),
)

export const transfersOf = preparedForList(({ sql, tables: { transfers } }, isListed) =>
  sql
    .select()
    .from(transfers)
    .where(isListed(transfers.invoiceId))
    .orderBy(asc(transfers.position)),
)

/** The transfers that these invoices have accepted, whichever invoice's address they came to. */
export const transfersAcceptedBy = preparedForList(({ sql, tables: { transfers } }, isListed) =>
  sql.select().from(transfers).where(isListed(transfers.acceptedBy)).orderBy(asc(transfers.id)),
)

/** Every transfer that a refund of an invoice can be drawn from. One may be listed twice. */
export async function transfersPaying(
  session: Session,
  invoiceId: string,
): Promise<Row<'transfers'>[]> {
  const ids = [invoiceId]
  return [...(await transfersAcceptedBy(session, ids)), ...(await transfersOf(session, ids))]
}

export const exceptionsOf = preparedForList(({ sql, tables: { exceptions } }, isListed) =>
  sql.select().from(exceptions).where(isListed(exceptions.invoiceId)).orderBy(asc(exceptions.id)),
)

type Block = { chain: string; number: number }

/** Invoices with a transfer that a reorg back to this block puts in doubt. */
export const invoicesPaidAfterBlock = prepared(({ sql, tables: { transfers } }, at: Slots<Block>) =>
  sql
    .select({
      id: transfers.invoiceId,
      tokenAddress: transfers.tokenAddress,
      blockNumber: transfers.blockNumber,
      blockHash: transfers.blockHash,
    })
    .from(transfers)
    .where(
      and(
        eq(transfers.chain, at.chain),
        gt(transfers.blockNumber, at.number),
        ne(transfers.state, 'reorged'),
      ),
    ),
)

/** Invoices with transfers or outflows that a new depth confirms, or that a reorg puts in doubt. */
export async function invoicesAffectedBy(
  session: Session,
  chain: string,
  { confirmedThrough, forkNumber }: { confirmedThrough: number; forkNumber?: number },
): Promise<{ id: string }[]> {
  const affected = []
  for (const { deepened, forked } of MOVEMENT_QUERIES) {
    affected.push(await deepened(session, { chain, number: confirmedThrough }))
    if (forkNumber !== undefined)
      affected.push(await forked(session, { chain, number: forkNumber }))
  }
  return affected.flat()
}

const MOVEMENT_QUERIES = (['transfers', 'outflows'] as const).map((name) => {
  const where = (condition: (table: Tables[typeof name], at: Slots<Block>) => SQL | undefined) =>
    prepared(({ sql, tables: { [name]: table } }, at: Slots<Block>) =>
      sql
        .select({ id: table.invoiceId })
        .from(table)
        .where(and(eq(table.chain, at.chain), condition(table, at))),
    )
  return {
    deepened: where(({ state, blockNumber }, at) =>
      and(eq(state, 'confirming'), lte(blockNumber, at.number)),
    ),
    forked: where(({ blockNumber }, at) => gt(blockNumber, at.number)),
  }
})

export const cardPaymentsOf = preparedForList(({ sql, tables: { cardPayments } }, isListed) =>
  sql.select().from(cardPayments).where(isListed(cardPayments.invoiceId)),
)

export const transactionsOf = preparedForList(({ sql, tables: { transactions } }, isListed) =>
  sql
    .select()
    .from(transactions)
    .where(isListed(transactions.invoiceId))
    .orderBy(asc(transactions.id)),
)
