import type { Owned } from '../../../../core/actor.ts'
import { notFound } from '../../../../core/errors.ts'
import { emptyStanding } from '../../../../core/subscription/standing.ts'
import type { Session } from '../../../../db/database.ts'
import { findRow, insertRow, lockRow } from '../../../../db/queries/rows.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import { loadCustomer } from '../../../accounts/customers.ts'
import type { Work } from '../../../kernel/context.ts'
import type { Subscriber } from './subscriber.ts'

/** A customer who has never had anything. Version 0 has no history and no event. */
export function blankSubscriber({ id, merchantId, createdAt }: Row<'customers'>): Subscriber {
  return {
    ...emptyStanding('none'),
    id,
    merchantId,
    version: 0,
    statusSince: createdAt,
    mayTrial: true,
    isAsImported: false,
    sessionId: null,
    checkAt: null,
    createdAt,
  }
}

export async function readSubscriber(session: Session, owned: Owned): Promise<Subscriber> {
  const subscriber = await findRow(session, 'subscribers', owned.id)
  if (subscriber?.merchantId === owned.merchantId) return subscriber
  return blankSubscriber(await loadCustomer(session, owned))
}

/** The customer's lock guards their subscriber row, which is made here if it is missing. */
export async function lockSubscriber({ tx }: Work, { id, merchantId }: Owned): Promise<Subscriber> {
  const customer = await lockRow(tx, 'customers', id)
  if (customer?.merchantId !== merchantId) throw notFound('customer')
  const stored = await findRow(tx, 'subscribers', id)
  if (stored) return stored
  const blank = blankSubscriber(customer)
  await insertRow(tx, 'subscribers', blank)
  return blank
}
