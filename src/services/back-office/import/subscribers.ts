import { newId } from '../../../core/ids.ts'
import { insertRow, lockRow, updateRow } from '../../../db/queries/rows.ts'
import { customersNamed, lockCustomersNamed, plansOf } from '../../../db/queries/subscriptions.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { openSpool, type Spool } from '../../../gateways/import/spool.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { importState } from '../../rails/stripe/subscriptions/move.ts'
import { readSettings } from '../../rails/stripe/subscriptions/settings.ts'
import {
  blankSubscriber,
  lockSubscriber,
  type Subscriber,
} from '../../rails/stripe/subscriptions/subscriber.ts'
import { type Change, startComparison } from './compare.ts'
import { type ImportFile, readEntries } from './entries.ts'
import type { Entry } from './entry.ts'
import { emptyReport, type ImportReport, RowProblems } from './report.ts'

export type ImportRequest = ImportFile & {
  merchantId: string
  dryRun?: boolean
  /** Called after each batch, with the rows so far. */
  onProgress(phase: 'Checked' | 'Written', rows: number): void | Promise<void>
}

/**
 * Imports every row or none. The file is checked with no lock held, and the rows that change
 * something are set aside, so the one transaction parses nothing and writes just what was checked.
 */
export async function importSubscribers(
  context: Context,
  request: ImportRequest,
): Promise<ImportReport> {
  await loadMerchant(context.db, request.merchantId)
  const spool = await openSpool<Entry>()
  try {
    const checked = await check(context, request, spool)
    if (request.dryRun || checked.created + checked.updated === 0) return checked
    return await inTransaction(context, (work) => write(work, request, spool, checked))
  } catch (error) {
    if (error instanceof RowProblems) return error.report
    throw error
  } finally {
    await spool.close()
  }
}

async function check(
  { db }: Context,
  request: ImportRequest,
  spool: Spool<Entry>,
): Promise<ImportReport> {
  const { merchantId, dryRun, onProgress } = request
  const { baseRole } = await readSettings(db, merchantId)
  const plans = await plansOf(db, { merchantId })
  const report = emptyReport()
  const { compare, conclude } = startComparison(
    { session: db, merchantId, findCustomers: (named) => customersNamed(db, named) },
    report,
  )
  let rows = 0
  for await (const entries of readEntries(request, { plans, baseRole }, report)) {
    const changes = await compare(entries)
    if (!dryRun && report.problemCount === 0) await spool.add(changes.map(({ entry }) => entry))
    rows += entries.length
    await onProgress('Checked', rows)
  }
  conclude()
  return report
}

/** Customers may have changed since the check, so they are compared again. A plan's terms cannot. */
async function write(
  work: Work,
  { merchantId, onProgress }: ImportRequest,
  spool: Spool<Entry>,
  { unchanged, kept }: ImportReport,
): Promise<ImportReport> {
  const { tx } = work
  // Whatever gives a customer a reference takes this lock, and so does another import.
  await lockRow(tx, 'merchants', merchantId)
  const report = { ...emptyReport(), unchanged, kept }
  const { compare, conclude } = startComparison(
    { session: tx, merchantId, findCustomers: (named) => lockCustomersNamed(tx, named) },
    report,
  )
  const create = creator(work, merchantId)
  for await (const entries of spool.read()) {
    for (const change of await compare(entries))
      await (change.customer ? update(work, change.customer, change) : create(change))
    await onProgress('Written', report.created + report.updated)
  }
  conclude()
  return report
}

async function update(work: Work, customer: Row<'customers'>, change: Change): Promise<void> {
  const { email, stripeCustomerId, state } = change.entry
  await updateRow(work.tx, 'customers', customer.id, {
    email: email ?? customer.email,
    stripeCustomerId: stripeCustomerId ?? customer.stripeCustomerId,
  })
  if (change.isNewState) await importState(work, await lockSubscriber(work, customer), state)
}

/** Nobody else can see a new customer yet, so the reads that would lock them are saved. */
function creator(work: Work, merchantId: string): (change: Change) => Promise<void> {
  const { tx, now: createdAt } = work
  let blank: Subscriber | undefined
  return async ({ entry: { reference, email, stripeCustomerId, state }, isNewState }) => {
    const id = newId('cust')
    const customer = { id, merchantId, reference, email, stripeCustomerId, balances: {}, createdAt }
    await insertRow(tx, 'customers', customer)
    if (!isNewState) return
    // They differ only by id, and a copy is many times cheaper to make.
    blank ??= blankSubscriber(customer)
    const subscriber = { ...blank, id }
    await insertRow(tx, 'subscribers', subscriber)
    await importState(work, subscriber, state)
  }
}
