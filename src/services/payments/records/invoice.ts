import type { Principal } from '../../../core/actor.ts'
import { isFunding } from '../../../core/balance-transaction.ts'
import { notFound } from '../../../core/errors.ts'
import { hasDeadline, wantsMoney } from '../../../core/invoice/machine.ts'
import type { Ratio } from '../../../core/ratio.ts'
import type { Session, Transaction } from '../../../db/database.ts'
import { allCursors, type Cursors } from '../../../db/queries/chains.ts'
import { outflowsOf } from '../../../db/queries/holdings.ts'
import {
  cardPaymentsOf,
  exceptionsOf,
  findInvoices,
  lockInvoices,
  transactionsOf,
  transfersAcceptedBy,
  transfersOf,
} from '../../../db/queries/invoices.ts'
import { refundsOf } from '../../../db/queries/money-out.ts'
import type { Row } from '../../../db/schema/tables.ts'

/** An invoice with all that belongs to it. Inside a transaction it is kept in step with each write. */
export type InvoiceRecord = {
  invoice: Row<'invoices'>
  transfers: Row<'transfers'>[]
  /** Late money at the address of an invoice that this one replaces, which pays this one. */
  inherited: Row<'transfers'>[]
  /** What a top-up has added to its customer's balance. */
  fundedMinorUnits: bigint
  exceptions: Row<'exceptions'>[]
  outflows: Row<'outflows'>[]
  refunds: Row<'refunds'>[]
  cardPayment: Row<'cardPayments'> | null
  cursors: Cursors
}

export function bareRecord(invoice: Row<'invoices'>, cursors: Cursors = new Map()): InvoiceRecord {
  return {
    invoice,
    transfers: [],
    inherited: [],
    fundedMinorUnits: 0n,
    exceptions: [],
    outflows: [],
    refunds: [],
    cardPayment: null,
    cursors,
  }
}

export async function loadRecords(
  session: Session,
  invoices: readonly Row<'invoices'>[],
): Promise<InvoiceRecord[]> {
  if (invoices.length === 0) return []
  const cursors = await allCursors(session)
  const records = new Map<string, InvoiceRecord>(
    invoices.map((invoice) => [invoice.id, bareRecord(invoice, cursors)]),
  )
  const ids = [...records.keys()]
  for (const row of await transfersOf(session, ids)) records.get(row.invoiceId)?.transfers.push(row)
  for (const row of await exceptionsOf(session, ids)) {
    records.get(row.invoiceId)?.exceptions.push(row)
  }
  for (const row of await outflowsOf(session, ids)) records.get(row.invoiceId)?.outflows.push(row)
  for (const row of await refundsOf(session, ids)) records.get(row.invoiceId)?.refunds.push(row)
  for (const row of await cardPaymentsOf(session, ids))
    Object.assign(records.get(row.invoiceId) ?? {}, { cardPayment: row })
  await loadReplacementsAndTopUps(session, records)
  return [...records.values()]
}

/** What only a replacement or a top-up has, and other invoices need not ask for. */
async function loadReplacementsAndTopUps(
  session: Session,
  records: Map<string, InvoiceRecord>,
): Promise<void> {
  const idsOf = (isWanted: (invoice: Row<'invoices'>) => boolean): string[] =>
    [...records.values()].flatMap(({ invoice }) => (isWanted(invoice) ? invoice.id : []))
  const replacements = idsOf(({ replaces }) => replaces !== null)
  for (const row of await transfersAcceptedBy(session, replacements)) {
    if (row.acceptedBy !== row.invoiceId) records.get(row.acceptedBy ?? '')?.inherited.push(row)
  }
  const topUps = idsOf(({ purpose }) => purpose === 'top_up')
  for (const row of (await transactionsOf(session, topUps)).filter(isFunding)) {
    const record = records.get(row.invoiceId)
    if (record) record.fundedMinorUnits += row.amountMinorUnits
  }
}

export async function findRecords(
  session: Session,
  ids: readonly string[],
): Promise<InvoiceRecord[]> {
  return loadRecords(session, await findInvoices(session, ids))
}

export async function lockRecords(
  tx: Transaction,
  ids: readonly string[],
): Promise<InvoiceRecord[]> {
  return loadRecords(tx, await lockInvoices(tx, ids))
}

/** With no principal, the caller is the system or the holder of the checkout link. */
export async function lockRecord(
  tx: Transaction,
  id: string,
  principal?: Principal,
): Promise<InvoiceRecord> {
  const [record] = await lockRecords(tx, [id])
  return visibleTo(principal, record)
}

export function visibleTo(principal?: Principal, record?: InvoiceRecord): InvoiceRecord {
  const isStranger = principal?.role === 'merchant' && principal.id !== record?.invoice.merchantId
  if (!record || isStranger) throw notFound('invoice')
  return record
}

/** The money that the invoice answers for: what it has accepted, then its own that no other has. */
export function moneyOf({ invoice, inherited, transfers }: InvoiceRecord): Row<'transfers'>[] {
  const own = transfers.filter(({ acceptedBy }) => (acceptedBy ?? invoice.id) === invoice.id)
  return [...inherited, ...own]
}

/** Past the deadline a payment would be late, even though the invoice has not expired yet. */
export function isAskingForMoney(invoice: Row<'invoices'>, now: number, paid?: Ratio): boolean {
  return wantsMoney(invoice.status) && !(hasDeadline(invoice, paid) && now > invoice.expiresAt)
}
