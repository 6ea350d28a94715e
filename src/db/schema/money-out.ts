import { isNotNull, isNull } from 'drizzle-orm'
import type { Address, Hash } from '../../core/chain.ts'
import type { Hex } from '../../core/evm.ts'
import type { Account, PostingKind } from '../../core/ledger.ts'
import type { Method } from '../../core/method.ts'
import type { RefundStatus } from '../../core/refund.ts'
import type { InvoiceTables } from './invoices.ts'
import { type Kit, textColumns } from './kit.ts'

/** One signed form of a transaction. All of them have the same nonce, so only one can be mined. */
export type SignedAttempt = {
  hash: Hash
  raw: Hex
  maxFee: string
  tip: string | null
  at: number
  /** Set if it does nothing but use up the nonce. */
  empty?: { reason: string; gas: string }
}

/** A transaction that was to pay a refund, the address it was to pay, and when it was given up on. */
export type AbandonedHash = {
  txHash: Hash
  destination: Address
  at: number
  operatorTransactionId?: string
}

export function moneyOutTables(kit: Kit, { invoices, transfers, exceptions }: InvoiceTables) {
  const { table, index, uniqueIndex, text, integer, boolean, serial } = kit
  const { amount, ratio, json } = textColumns(kit)

  /** Two rows to a posting, which sum to zero. Triggers refuse to change or delete one. */
  const ledger = table(
    'ledger',
    {
      sequence: serial(),
      postingId: text().notNull(),
      kind: text().$type<PostingKind>().notNull(),
      isReversal: boolean().notNull(),
      account: text().$type<Account>().notNull(),
      /** In base units. A debit is positive. */
      amount: amount().notNull(),
      /** What the amount counts: an asset's key, or `fiat:` and a currency. */
      unit: text().notNull(),
      symbol: text().notNull(),
      decimals: integer().notNull(),
      /** Of one whole unit, when the payment was made. */
      price: ratio(),
      currency: text(),
      merchantId: text(),
      invoiceId: text(),
      customerId: text(),
      /** The transfer, outflow, refund or operator transaction. */
      sourceId: text().notNull(),
      txHash: text(),
      at: integer().notNull(),
    },
    (t) => [
      index('ledger_invoice').on(t.invoiceId),
      index('ledger_source').on(t.sourceId).where(isNull(t.invoiceId)),
      index('ledger_customer').on(t.customerId).where(isNotNull(t.customerId)),
    ],
  )

  const operatorTransactions = table(
    'operator_transactions',
    {
      id: text().primaryKey(),
      chain: text().notNull(),
      purpose: text().$type<'deploy' | 'sweep' | 'recover' | 'refund'>().notNull(),
      merchantId: text(),
      /** The invoices that it sweeps, or the refund that it pays. */
      subjectIds: json<string[]>().notNull(),
      tokenAddress: text(),
      to: text().notNull(),
      data: text().$type<Hex>().notNull(),
      value: amount().notNull(),

      state: text().$type<'queued' | 'signed' | 'succeeded' | 'failed'>().notNull(),
      sender: text(),
      nonce: integer(),
      gasLimit: amount(),
      attempts: json<SignedAttempt[]>().notNull(),
      /** No other transaction took its nonce in the blocks that were searched, up to this one. */
      searchedThrough: integer(),
      /** Why it failed, or what it is waiting for. */
      error: text(),
      /** Since when every RPC has refused to estimate it, or to take it. */
      refusedSince: integer(),
      /** Why only empty attempts are broadcast from now on. An earlier one may still be mined. */
      abandonedFor: text(),

      /** Where its nonce was finally used: by one of its attempts, or with no fee by a stranger. */
      txHash: text(),
      blockNumber: integer(),
      blockHash: text(),
      fee: amount(),
      createdAt: integer().notNull(),
      finishedAt: integer(),
    },
    (t) => [
      uniqueIndex('operator_transactions_nonce').on(t.chain, t.sender, t.nonce),
      index('operator_transactions_block').on(t.chain, t.blockNumber),
      index('operator_transactions_open').on(t.chain).where(isNull(t.finishedAt)),
    ],
  )

  const refunds = table(
    'refunds',
    {
      id: text().primaryKey(),
      merchantId: text().notNull(),
      invoiceId: text()
        .notNull()
        .references(() => invoices.id),
      status: text().$type<RefundStatus>().notNull(),
      version: integer().notNull(),
      reason: text().notNull(),
      exceptionId: text().references(() => exceptions.id),
      /** The uncounted transfer that it returns, or null if it returns counted money. */
      transferId: text().references(() => transfers.id),

      chain: text().notNull(),
      asset: text().notNull(),
      tokenAddress: text(),
      decimals: integer().notNull(),
      amountBaseUnits: amount().notNull(),
      price: ratio(),
      /** Set when it completes: how much of the invoice's price it returns. The rest is excess. */
      priceReturned: ratio(),
      /** How it goes back: as it came, unless an exception's money is credited to a balance. */
      method: text().$type<Method>().notNull(),
      destination: text(),
      /** The balance that it adds to, or for a top-up takes from, and by how much. */
      customerId: text(),
      balanceMinorUnits: amount().notNull(),
      keyRound: integer().notNull(),

      /** Set while a browser wallet may be paying it. Only a release that names it ends the hold. */
      holdKey: text(),
      sentBy: text(),
      operatorTransactionId: text().references(() => operatorTransactions.id),
      txHash: text(),
      abandonedHashes: json<AbandonedHash[]>(),
      /** The first block that can hold its payment. A reorg that delays the money does not raise it. */
      earliestBlock: integer(),
      /** The identity of the transfer that pays it, which can therefore pay no other; or its id at Stripe. */
      proof: text(),
      blockNumber: integer(),
      blockHash: text(),
      error: text(),
      createdAt: integer().notNull(),
    },
    (t) => [
      index('refunds_invoice').on(t.invoiceId),
      index('refunds_status').on(t.status, t.id),
      uniqueIndex('refunds_proof').on(t.proof).where(isNotNull(t.proof)),
      index('refunds_hash').on(t.txHash, t.id).where(isNotNull(t.txHash)),
      index('refunds_destination').on(t.destination, t.id).where(isNotNull(t.destination)),
      index('refunds_block').on(t.chain, t.blockNumber),
    ],
  )

  /** Where a booked recovery was mined, so that a reorg can find it. */
  const recoveries = table(
    'recoveries',
    {
      /** Made of its invoice, token and transaction. */
      id: text().primaryKey(),
      invoiceId: text()
        .notNull()
        .references(() => invoices.id),
      chain: text().notNull(),
      tokenAddress: text(),
      txHash: text().notNull(),
      /** Null while a reorg has undone it. */
      blockNumber: integer(),
      blockHash: text(),
    },
    (t) => [index('recoveries_block').on(t.chain, t.blockNumber)],
  )

  return { ledger, operatorTransactions, recoveries, refunds }
}
