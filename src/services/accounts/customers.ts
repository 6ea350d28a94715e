import type { Owned } from '../../core/actor.ts'
import { formatMoney } from '../../core/currencies.ts'
import { invalidField, notFound, Refusal } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import { isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import {
  equalIfGiven,
  mapPage,
  type Page,
  type PageRequest,
  pageOf,
} from '../../db/queries/paging.ts'
import { findRow, insertRow, lockRow, updateRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Work } from '../kernel/context.ts'

type Customer = Row<'customers'>

export type CustomerFields = Partial<Pick<Customer, 'email' | 'reference' | 'stripeCustomerId'>>

export type CustomerView = Required<CustomerFields> & {
  id: string
  balances: { currency: string; available: string; held: string }[]
  createdAt: string
}

export async function createCustomer(
  work: Work,
  merchantId: string,
  fields: CustomerFields,
): Promise<CustomerView> {
  const { email = null, reference = null, stripeCustomerId = null } = fields
  const customer = {
    id: newId('cust'),
    merchantId,
    email,
    reference,
    stripeCustomerId,
    balances: {},
    createdAt: work.now,
  }
  await refuseTakenReference(work, customer)
  await insertRow(work.tx, 'customers', customer)
  return present(customer)
}

export async function updateCustomer(
  work: Work,
  owned: Owned,
  fields: CustomerFields,
): Promise<CustomerView> {
  const customer = { ...(await loadCustomer(work.tx, owned)), ...fields }
  const { email, reference, stripeCustomerId } = customer
  await refuseTakenReference(work, customer)
  await updateRow(work.tx, 'customers', customer.id, { email, reference, stripeCustomerId })
  return present(customer)
}

export async function readCustomer(session: Session, owned: Owned): Promise<CustomerView> {
  return present(await loadCustomer(session, owned))
}

/** For a `customerId` in a request's body. */
export async function namedCustomer(
  session: Session,
  { id, merchantId }: Owned,
): Promise<Customer> {
  const customer = await findRow(session, 'customers', id)
  if (customer?.merchantId !== merchantId)
    throw invalidField('customerId', 'is not a customer of this merchant')
  return customer
}

export async function listCustomers(
  session: Session,
  merchantId: string,
  { reference, ...page }: { reference?: string } & PageRequest,
): Promise<Page<CustomerView>> {
  const { customers } = session.tables
  const conditions = [
    equalIfGiven(customers.merchantId, merchantId),
    equalIfGiven(customers.reference, reference),
  ]
  return mapPage(await pageOf(session, 'customers', page, conditions), present)
}

export async function loadCustomer(session: Session, { id, merchantId }: Owned): Promise<Customer> {
  const customer = await findRow(session, 'customers', id)
  if (customer?.merchantId !== merchantId) throw notFound('customer')
  return customer
}

async function refuseTakenReference(
  { tx }: Work,
  { id, merchantId, reference }: Customer,
): Promise<void> {
  if (reference === null) return
  await lockRow(tx, 'merchants', merchantId)
  const [other] = (await listCustomers(tx, merchantId, { reference, limit: 1 })).data
  if (other && other.id !== id)
    throw new Refusal('conflict', `Customer ${other.id} has this reference.`)
}

function present({
  id,
  email,
  reference,
  stripeCustomerId,
  balances,
  createdAt,
}: Customer): CustomerView {
  return {
    id,
    email,
    reference,
    stripeCustomerId,
    balances: Object.entries(balances).map(([currency, { available, held }]) => ({
      currency,
      available: formatMoney(BigInt(available), currency),
      held: formatMoney(BigInt(held), currency),
    })),
    createdAt: isoTime(createdAt),
  }
}
