import { isNotNull } from 'drizzle-orm'
import type { TransactionStatus } from '../../core/balance-transaction.ts'
import type { AccountTables } from './accounts.ts'
import { type Kit, textColumns } from './kit.ts'

/** In minor units, by currency. */
export type Balances = Record<string, { available: string; held: string }>

export function customerTables(kit: Kit, { merchants }: AccountTables) {
  const { table, index, uniqueIndex, text, integer } = kit
  const { amount, json } = textColumns(kit)

  const customers = table(
    'customers',
    {
      id: text().primaryKey(),
      merchantId: text()
        .notNull()
        .references(() => merchants.id),
      email: text(),
      reference: text(),
      stripeCustomerId: text(),
      /** The sums of the customer's ledger accounts. The row's lock guards them. */
      balances: json<Balances>().notNull(),
      createdAt: integer().notNull(),
    },
    (t) => [
      index('customers_merchant').on(t.merchantId, t.id),
      index('customers_email').on(t.email, t.id).where(isNotNull(t.email)),
      index('customers_stripe').on(t.stripeCustomerId, t.merchantId),
      uniqueIndex('customers_reference')
        .on(t.merchantId, t.reference)
        .where(isNotNull(t.reference)),
    ],
  )

  const transactions = table(
    'transactions',
    {
      id: text().primaryKey(),
      merchantId: text().notNull(),
      customerId: text()
        .notNull()
        .references(() => customers.id),
      invoiceId: text().notNull(),
      status: text().$type<TransactionStatus>().notNull(),
      version: integer().notNull(),
      purpose: text().$type<'funds' | 'hold' | 'sale' | 'refund' | 'withdrawal'>().notNull(),
      method: text().$type<'stripe' | 'crypto' | 'balance'>().notNull(),
      currency: text().notNull(),
      amountMinorUnits: amount().notNull(),
      createdAt: integer().notNull(),
    },
    (t) => [
      index('transactions_customer').on(t.customerId, t.id),
      index('transactions_invoice').on(t.invoiceId),
    ],
  )

  return { customers, transactions }
}

export type CustomerTables = ReturnType<typeof customerTables>
