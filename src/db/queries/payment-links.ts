import { and, count, eq, notInArray } from 'drizzle-orm'
import type { Transaction } from '../database.ts'
import { lockRow } from './rows.ts'

/**
 * Whether one more invoice may be made from a link. It locks the link's row, so the answer holds
 * until the transaction ends. Every invoice takes one of the stock until it expires or is cancelled.
 * A refunded one keeps it, because only the merchant knows whether the item came back.
 */
export async function hasStockLeft(tx: Transaction, linkId: string): Promise<boolean> {
  const link = await lockRow(tx, 'paymentLinks', linkId)
  if (!link || link.maxPayments === null) return true
  const { invoices } = tx.tables
  const [taken] = await tx.sql
    .select({ count: count() })
    .from(invoices)
    .where(
      and(
        eq(invoices.paymentLinkId, linkId),
        notInArray(invoices.status, ['expired', 'cancelled']),
      ),
    )
  return (taken?.count ?? 0) < link.maxPayments
}
