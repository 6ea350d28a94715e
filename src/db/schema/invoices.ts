import { type Column, isNotNull, isNull, type SQL, sql } from 'drizzle-orm'
import type { PostalAddress } from '../../core/buyer.ts'
import type { Hex } from '../../core/evm.ts'
import type { TransferState, Treatment } from '../../core/invoice/cashflows.ts'
import type { ExceptionKind, Resolution } from '../../core/invoice/exceptions.ts'
import type { InvoiceStatus } from '../../core/invoice/machine.ts'
import type { Offer, Quote } from '../../core/invoice/quotes.ts'
import type { AccountTables } from './accounts.ts'
import { type Kit, textColumns } from './kit.ts'

/** Written out in full, because a query can use a partial index only if it says the very same. */
export function isOpen(status: Column): SQL {
  return sql`${status} in ('created', 'pending', 'partial', 'confirming')`
}

export function isUnswept({ state, isSwept }: { state: Column; isSwept: Column }): SQL {
  return sql`${state} = 'confirmed' and not ${isSwept}`
}

export function invoiceTables(kit: Kit, { merchants }: AccountTables) {
  const { table, index, uniqueIndex, text, integer, boolean } = kit
  const { amount, ratio, json } = textColumns(kit)

  const invoices = table(
    'invoices',
    {
      id: text().primaryKey(),
      merchantId: text()
        .notNull()
        .references(() => merchants.id),
      status: text().$type<InvoiceStatus>().notNull(),
      version: integer().notNull(),
      currency: text().notNull(),
      amountMinorUnits: amount().notNull(),
      toleranceBps: integer().notNull(),
      dustLimit: ratio().notNull(),
      forced: boolean().notNull(),
      acceptsCard: boolean().notNull(),
      customerId: text(),
      purpose: text().$type<'sale' | 'top_up'>().notNull(),

      reference: text(),
      description: text(),
      metadata: json<Record<string, unknown>>().notNull(),
      customerEmail: text(),
      customerName: text(),
      customerAddress: json<PostalAddress>(),
      paymentLinkId: text(),
      successUrl: text(),
      cancelUrl: text(),
      /** The customer's `Accept-Language` choice at their first view, for mail to them. */
      locale: text(),

      // These three give the address, and are all that is needed to empty it.
      factoryVersion: integer().notNull(),
      treasury: text().notNull(),
      salt: text().$type<Hex>().notNull(),
      address: text().notNull().unique('invoices_address'),
      offers: json<Offer[]>().notNull(),
      quotes: json<Quote[]>().notNull(),

      windowMs: integer().notNull(),
      expiresAt: integer().notNull(),
      /** Set if it holds an item of a stock. A part payment below this does not lift the deadline. */
      earnest: ratio(),
      /** Past its deadline, and waiting for this chain to be read that far. */
      waitingForChain: text(),
      /** The chains that have been read past the deadline, and hold nothing more than was recorded. */
      clearedChains: json<string[]>().notNull(),
      createdAt: integer().notNull(),
      paidAt: integer(),
      /** The most of the price that completed refunds have ever returned. A bounce does not lower it. */
      priceRefunded: ratio(),
      /** An accepted late payment pays a new invoice, which replaces the one that had ended. */
      replaces: text(),
      replacedBy: text(),
    },
    (t) => [
      index('invoices_merchant').on(t.merchantId, t.id),
      index('invoices_status').on(t.merchantId, t.status, t.id),
      index('invoices_reference').on(t.reference, t.id).where(isNotNull(t.reference)),
      index('invoices_link').on(t.paymentLinkId, t.status).where(isNotNull(t.paymentLinkId)),
      index('invoices_paid').on(t.merchantId, t.paidAt).where(isNotNull(t.paidAt)),
      index('invoices_open').on(t.id).where(isOpen(t.status)),
      index('invoices_waiting')
        .on(t.waitingForChain, t.expiresAt)
        .where(isNotNull(t.waitingForChain)),
    ],
  )

  const invoiceId = () =>
    text()
      .notNull()
      .references(() => invoices.id)

  const transfers = table(
    'transfers',
    {
      id: text().primaryKey(),
      invoiceId: invoiceId(),
      /** The order in which the invoice's transfers are added up. */
      position: integer().notNull(),
      chain: text().notNull(),
      asset: text().notNull(),
      tokenAddress: text(),
      decimals: integer().notNull(),
      /** Both are null for native coin that is known only from the address's balance. */
      sender: text(),
      txHash: text(),
      /** What stays the same when the transfer is seen again or mined again. */
      identity: text().notNull(),
      amountBaseUnits: amount().notNull(),
      /** What it pays towards the total at: the quote that held, or else the market. */
      price: ratio(),
      /** How much of it was due when it came, and so gets that price. Null for all of it. */
      quotedBaseUnits: amount(),
      /** What the rest of it is worth: the market when it was first seen, or first had a rate. */
      marketPrice: ratio(),
      /** The invoice that counts it although it was late or not offered: its own, or a replacement. */
      acceptedBy: text(),
      blockNumber: integer().notNull(),
      blockHash: text().notNull(),
      blockTimeMs: integer().notNull(),
      state: text().$type<TransferState>().notNull(),
      treatment: text().$type<Treatment>().notNull(),
      lostAfterPaid: boolean().notNull(),
      /** Nothing of its asset is left at the address. */
      isSwept: boolean().notNull(),
      sweepFailedAt: integer(),
      createdAt: integer().notNull(),
      firstConfirmedAt: integer(),
    },
    (t) => [
      uniqueIndex('transfers_identity').on(t.invoiceId, t.identity),
      index('transfers_hash').on(t.txHash).where(isNotNull(t.txHash)),
      index('transfers_accepted').on(t.acceptedBy).where(isNotNull(t.acceptedBy)),
      index('transfers_block').on(t.chain, t.blockNumber),
      index('transfers_unswept').on(t.chain, t.invoiceId).where(isUnswept(t)),
      index('transfers_confirming').on(t.chain, t.state, t.blockNumber),
    ],
  )

  const exceptions = table(
    'exceptions',
    {
      id: text().primaryKey(),
      invoiceId: invoiceId(),
      kind: text().$type<ExceptionKind>().notNull(),
      transferId: text().references(() => transfers.id),
      amountBaseUnits: amount(),
      createdAt: integer().notNull(),
      resolvedAt: integer(),
      resolution: text().$type<Resolution>(),
      resolvedBy: text(),
      /** What was outstanding when an admin kept it: of its transfer, or else in the currency. */
      keptBaseUnits: amount(),
      keptValue: ratio(),
      reason: text(),
    },
    (t) => [
      index('exceptions_invoice').on(t.invoiceId),
      index('exceptions_dispute').on(t.invoiceId).where(sql`kind = 'dispute'`),
      index('exceptions_open').on(t.id).where(isNull(t.resolvedAt)),
    ],
  )

  return { invoices, transfers, exceptions }
}

export type InvoiceTables = ReturnType<typeof invoiceTables>
