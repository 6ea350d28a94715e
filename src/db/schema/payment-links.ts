import type { BuyerDetail } from '../../core/buyer.ts'
import type { AccountTables } from './accounts.ts'
import { type Kit, textColumns } from './kit.ts'

export function paymentLinkTables(kit: Kit, { merchants }: AccountTables) {
  const { table, index, text, integer, boolean } = kit
  const { amount, json } = textColumns(kit)

  const paymentLinks = table(
    'payment_links',
    {
      id: text().primaryKey(),
      merchantId: text()
        .notNull()
        .references(() => merchants.id),
      description: text().notNull(),
      currency: text().notNull(),
      /** Null if the buyer names the price. */
      amountMinorUnits: amount(),
      minAmountMinorUnits: amount(),
      collect: json<BuyerDetail[]>().notNull(),
      /** The stock. What is sold or held of it is counted from the link's invoices. */
      maxPayments: integer(),
      successUrl: text(),
      metadata: json<Record<string, unknown>>().notNull(),
      isActive: boolean().notNull(),
      createdAt: integer().notNull(),
    },
    (t) => [index('payment_links_merchant').on(t.merchantId, t.id)],
  )

  /** Who took an item of a stock. It is kept apart from the invoice, and only for a day. */
  const linkHolds = table(
    'link_holds',
    {
      /** The invoice's. */
      id: text().primaryKey(),
      /** Of the link's id and the client's address. */
      clientHash: text().notNull(),
      /** Of the link's id and the browser's cookie. */
      browserHash: text().notNull(),
      createdAt: integer().notNull(),
    },
    (t) => [
      index('link_holds_client').on(t.clientHash),
      index('link_holds_browser').on(t.browserHash),
      index('link_holds_age').on(t.createdAt),
    ],
  )

  return { paymentLinks, linkHolds }
}
