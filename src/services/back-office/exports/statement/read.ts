import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Database, Session } from '../../../../db/database.ts'
import { newestColumns } from '../../../../db/queries/search.ts'
import {
  completionsOf,
  invoicesAcceptingIn,
  lastLedgerSequence,
  nextPaidSales,
  type Period,
  paidInvoicesReceivingIn,
} from '../../../../db/queries/statement.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import { findRecords, loadRecords } from '../../../payments/records/invoice.ts'
import { refundLine, saleLines } from './invoice-lines.ts'
import type { StatementLine } from './line.ts'
import { stripeLines } from './stripe-lines.ts'

const PAGE_SIZE = 200
const LEDGER_STRETCH = 5_000

/** A period's sales and refunds, oldest first. Other requests are given a turn between its pages. */
export async function* statementLines(db: Database, period: Period): AsyncGenerator<StatementLine> {
  const others = [...(await ledgerLines(db, period)), ...(await refundLines(db, period))]
  others.sort((a, b) => a.at - b.at)
  let next = 0
  for await (const line of paidLines(db, period)) {
    for (let other = others[next]; other && other.at < line.at; other = others[++next]) yield other
    yield line
  }
  yield* others.slice(next)
}

async function* paidLines(db: Database, period: Period): AsyncGenerator<StatementLine> {
  let after: Row<'invoices'> | undefined
  do {
    const records = await db.snapshot(async (session) =>
      loadRecords(session, await nextPaidSales(session, period, { after, limit: PAGE_SIZE })),
    )
    yield* records.flatMap(saleLines).filter(({ kind }) => kind === 'sale')
    after = records[PAGE_SIZE - 1]?.invoice
    await nextTurn()
  } while (after)
}

/** Orders, subscriptions, and what came later for an invoice that was paid with less than its price. */
async function ledgerLines(db: Database, period: Period): Promise<StatementLine[]> {
  const lines: StatementLine[] = []
  const invoiceIds = new Set(await invoicesAcceptingIn(db, period))
  const last = await lastLedgerSequence(db)
  for (let after = 0; after < last; after += LEDGER_STRETCH) {
    const stretch = { ...period, after, through: after + LEDGER_STRETCH }
    lines.push(...(await stripeLines(db, stretch)))
    for (const id of await paidInvoicesReceivingIn(db, stretch)) invoiceIds.add(id)
    await nextTurn()
  }
  for (const ids = [...invoiceIds]; ids.length > 0; await nextTurn()) {
    const page = ids.splice(0, PAGE_SIZE)
    const records = await db.snapshot((session) => findRecords(session, page))
    const own = records.filter(({ invoice }) => invoice.merchantId === period.merchantId)
    const all = own.flatMap(saleLines)
    lines.push(...all.filter(({ kind, at }) => kind === 'later_payment' && isIn(period, at)))
  }
  return lines
}

async function refundLines(db: Database, period: Period): Promise<StatementLine[]> {
  const lines: StatementLine[] = []
  let before: string | undefined
  do {
    const batch = { merchantId: period.merchantId, before, limit: PAGE_SIZE }
    const refunds = await newestColumns(db, 'refunds', ['invoiceId'], batch)
    lines.push(...(await db.snapshot((session) => completedIn(session, refunds, period))))
    before = refunds[PAGE_SIZE - 1]?.id
    await nextTurn()
  } while (before)
  return lines
}

async function completedIn(
  session: Session,
  refunds: readonly Pick<Row<'refunds'>, 'id' | 'invoiceId'>[],
  period: Period,
): Promise<StatementLine[]> {
  const invoiceIds = new Map(refunds.map(({ id, invoiceId }) => [id, invoiceId]))
  const all = await completionsOf(session, [...invoiceIds.keys()])
  const changes = all.filter(({ at }) => isIn(period, at))
  const records = await findRecords(
    session,
    changes.flatMap(({ refundId }) => invoiceIds.get(refundId) ?? []),
  )
  return changes.flatMap(({ refundId, toStatus, at }) => {
    const record = records.find(({ invoice }) => invoice.id === invoiceIds.get(refundId))
    const refund = record?.refunds.find(({ id }) => id === refundId)
    return record && refund
      ? refundLine(record, refund, { at, isUndone: toStatus !== 'completed' })
      : []
  })
}

function isIn({ fromMs, beforeMs }: Period, at: number): boolean {
  return at >= fromMs && at < beforeMs
}
