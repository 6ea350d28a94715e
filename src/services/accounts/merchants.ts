import type { Address } from '../../core/chain.ts'
import { notFound } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import { isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import { addTreasury } from '../../db/queries/accounts.ts'
import { mapPage, type Page, type PageRequest, pageOf } from '../../db/queries/paging.ts'
import { findRow, insertRow, updateRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import { clearAlert, raiseAlert } from '../kernel/alerts.ts'
import type { Environment, Work } from '../kernel/context.ts'
import { issueKey } from './keys.ts'

export type MerchantView = {
  id: string
  name: string
  treasury: string
  underpaymentToleranceBps: number
  acceptLatePaymentsForSeconds: number
  allowedOrigins: string[]
  timeZone: string | null
  saleEmail: string | null
  createdAt: string
}

export async function createMerchant(
  work: Work,
  { name, treasury }: { name: string; treasury: string },
): Promise<MerchantView & { apiKey: string }> {
  const merchant: Row<'merchants'> = {
    id: newId('mer'),
    name,
    treasury: await adoptTreasury(work, treasury),
    toleranceBps: 0,
    acceptLatePaymentsForSeconds: 0,
    color: null,
    logoId: null,
    allowedOrigins: [],
    timeZone: null,
    saleEmail: null,
    createdAt: work.now,
  }
  await insertRow(work.tx, 'merchants', merchant)
  const { apiKey } = await issueKey(work, { role: 'merchant', id: merchant.id })
  return { ...present(work, merchant), apiKey }
}

export async function createAdmin(
  work: Work,
  { name }: { name: string },
): Promise<{ id: string; apiKey: string }> {
  const id = newId('adm')
  await insertRow(work.tx, 'admins', { id, name, createdAt: work.now })
  const { apiKey } = await issueKey(work, { role: 'admin', id })
  return { id, apiKey }
}

export async function loadMerchant(session: Session, id: string): Promise<Row<'merchants'>> {
  const merchant = await findRow(session, 'merchants', id)
  if (!merchant) throw notFound('merchant')
  return merchant
}

/** The install's merchant, unless it has none or several. */
export async function onlyMerchant(session: Session): Promise<Row<'merchants'> | undefined> {
  const { data, nextCursor } = await pageOf(session, 'merchants', { limit: 1 })
  return nextCursor ? undefined : data[0]
}

export async function readMerchant(
  environment: Environment,
  session: Session,
  id: string,
): Promise<MerchantView> {
  return present(environment, await loadMerchant(session, id))
}

export async function listMerchants(
  environment: Environment,
  session: Session,
  page: PageRequest,
): Promise<Page<MerchantView>> {
  return mapPage(await pageOf(session, 'merchants', page), (row) => present(environment, row))
}

/** Invoices keep the tolerance with which they were made. */
export async function updateMerchant(
  work: Work,
  id: string,
  {
    underpaymentToleranceBps,
    ...others
  }: Partial<Omit<MerchantView, 'id' | 'treasury' | 'createdAt'>>,
): Promise<MerchantView> {
  const changes = { ...others, toleranceBps: underpaymentToleranceBps }
  if (Object.values(changes).some((value) => value !== undefined))
    await updateRow(work.tx, 'merchants', id, changes)
  return readMerchant(work, work.tx, id)
}

async function adoptTreasury(work: Work, text: string): Promise<Address> {
  const address = await work.rails.checkTreasury(work.tx, text)
  await addTreasury(work.tx, address)
  return address
}

function present({ rails }: Environment, merchant: Row<'merchants'>): MerchantView {
  const { id, name, treasury, toleranceBps, acceptLatePaymentsForSeconds, createdAt } = merchant
  return {
    id,
    name,
    treasury: rails.displayAddress(treasury),
    underpaymentToleranceBps: toleranceBps,
    acceptLatePaymentsForSeconds,
    allowedOrigins: merchant.allowedOrigins,
    timeZone: merchant.timeZone,
    saleEmail: merchant.saleEmail,
    createdAt: isoTime(createdAt),
  }
}

/** An invoice's address is derived from its treasury, so only new invoices follow the change. */
export async function changeTreasury(
  work: Work,
  id: string,
  treasury: string,
): Promise<MerchantView> {
  const before = await readMerchant(work, work.tx, id)
  await updateRow(work.tx, 'merchants', id, { treasury: await adoptTreasury(work, treasury) })
  const after = await readMerchant(work, work.tx, id)
  if (after.treasury === before.treasury) return after

  // It is how a stolen admin key would take new payments, so every change is announced.
  const message = `New invoices of merchant ${id} now pay ${after.treasury}, and not ${before.treasury}. The audit log says who changed it.`
  await clearAlert(work, 'treasury_changed', id)
  await raiseAlert(work, { kind: 'treasury_changed', merchantId: id, subjectId: id, message })
  return after
}
