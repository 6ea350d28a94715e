import { formatMoney } from '../../../core/currencies.ts'
import { groupBy } from '../../../core/group-by.ts'
import { firstIdAt } from '../../../core/ids.ts'
import { MINUTE_MS } from '../../../core/time.ts'
import { dateIn, startOfDay } from '../../../core/time-zone.ts'
import type { Database } from '../../../db/database.ts'
import {
  invoicesForcedSince,
  invoicesPaidSince,
  ordersCapturedSince,
  type SalesAtPrice,
} from '../../../db/queries/home.ts'
import type { Context } from '../../kernel/context.ts'
import { loadRecords } from '../../payments/records/invoice.ts'
import { saleLines } from '../exports/statement/invoice-lines.ts'

export type DaysSales = { currency: string; count: number; amount: string }

/**
 * The prices of the invoices paid and the orders captured today, the busiest currency first. A
 * top-up is not a sale: its money counts when it is spent. Refunds are not taken off.
 */
export async function readTodaysSales(
  { db, clock }: Context,
  merchantId: string | undefined,
  timeZone: string,
): Promise<DaysSales[]> {
  const now = clock()
  const from = startOfDay(timeZone, dateIn(timeZone, now))
  // An id has the machine's time, which the demo's clock is not.
  const fromId = firstIdAt('chg', Date.now() - (now - from) - MINUTE_MS)
  const prices = [
    ...(await invoicesPaidSince(db, { merchantId, from })),
    ...(await acceptedForLess(db, { merchantId, from })),
    ...(await ordersCapturedSince(db, { merchantId, from, fromId })),
  ]
  return [...groupBy(prices, ({ currency }) => currency)]
    .map(([currency, rows]) => {
      const total = rows.reduce((sum, row) => sum + row.amountMinorUnits * BigInt(row.sales), 0n)
      const count = rows.reduce((sum, row) => sum + row.sales, 0)
      return { currency, count, amount: formatMoney(total, currency) }
    })
    .sort((a, b) => b.count - a.count || a.currency.localeCompare(b.currency))
}

/** An invoice that was accepted as paid counts what it received, as in the statement. */
function acceptedForLess(
  db: Database,
  period: { merchantId?: string; from: number },
): Promise<SalesAtPrice[]> {
  return db.snapshot(async (session) => {
    const records = await loadRecords(session, await invoicesForcedSince(session, period))
    return records.map((record) => ({
      currency: record.invoice.currency,
      amountMinorUnits: saleLines(record).reduce((sum, line) => sum + line.amountMinorUnits, 0n),
      sales: 1,
    }))
  })
}
