import { type Owned, SYSTEM } from '../../../core/actor.ts'
import {
  type TransactionEvent,
  type TransactionStatus,
  transactionMachine,
} from '../../../core/balance-transaction.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { newId } from '../../../core/ids.ts'
import { isoTime } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import {
  equalIfGiven,
  mapPage,
  type Page,
  type PageRequest,
  pageOf,
} from '../../../db/queries/paging.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { loadCustomer } from '../../accounts/customers.ts'
import type { Work } from '../../kernel/context.ts'
import { applyTransition, beginLifecycle, type Lifecycle } from '../../kernel/transition.ts'

export type BalanceTransaction = Row<'transactions'>

export type TransactionView = Pick<
  BalanceTransaction,
  'id' | 'customerId' | 'invoiceId' | 'version' | 'purpose' | 'method' | 'currency'
> & {
  type: 'credit' | 'debit'
  status: TransactionStatus
  amount: string
  createdAt: string
}

const lifecycle: Lifecycle<'transactions', TransactionEvent, undefined> = {
  table: 'transactions',
  machine: transactionMachine,
}

type Fields = Pick<BalanceTransaction, 'customerId' | 'purpose' | 'method' | 'amountMinorUnits'>

export async function openTransaction(
  work: Work,
  invoice: Row<'invoices'>,
  fields: Fields,
  reason: string,
): Promise<BalanceTransaction> {
  const { id: invoiceId, merchantId, currency } = invoice
  const row = { ...fields, id: newId('txn'), invoiceId, merchantId, currency, createdAt: work.now }
  await beginLifecycle(work, lifecycle, row, {
    actor: SYSTEM,
    reason,
    follow: async (made) => presentTransaction(made),
  })
  return { ...row, status: 'pending', version: 1 }
}

export function moveTransaction(
  work: Work,
  transaction: BalanceTransaction,
  move: {
    on: TransactionEvent
    reason: string
    changes?: Pick<BalanceTransaction, 'amountMinorUnits'>
  },
): Promise<BalanceTransaction> {
  return applyTransition(work, lifecycle, transaction, {
    ...move,
    actor: SYSTEM,
    facts: undefined,
    follow: async (after) => presentTransaction(after),
  })
}

/** A movement that needs no waiting. Gives its id. */
export async function addCompleted(
  work: Work,
  invoice: Row<'invoices'>,
  fields: Fields,
  reason: string,
): Promise<string> {
  const transaction = await openTransaction(work, invoice, fields, reason)
  await moveTransaction(work, transaction, { on: 'complete', reason })
  return transaction.id
}

export async function markRefunded(
  work: Work,
  transactions: readonly BalanceTransaction[],
  reason: string,
): Promise<void> {
  for (const transaction of transactions) {
    if (transaction.status === 'completed')
      await moveTransaction(work, transaction, { on: 'refund', reason })
  }
}

export function presentTransaction(transaction: BalanceTransaction): TransactionView {
  const { id, customerId, invoiceId, status, version, purpose, method, currency } = transaction
  return {
    id,
    customerId,
    invoiceId,
    type: purpose === 'funds' || purpose === 'refund' ? 'credit' : 'debit',
    purpose,
    method,
    status,
    version,
    amount: formatMoney(transaction.amountMinorUnits, currency),
    currency,
    createdAt: isoTime(transaction.createdAt),
  }
}

export async function listTransactions(
  session: Session,
  owned: Owned,
  page: PageRequest,
): Promise<Page<TransactionView>> {
  await loadCustomer(session, owned)
  const isOwn = equalIfGiven(session.tables.transactions.customerId, owned.id)
  return mapPage(
    await pageOf(session, 'transactions', { ...page, oldestFirst: true }, [isOwn]),
    presentTransaction,
  )
}
