import type { SubscriberStatus } from '../../../../core/subscription/machine.ts'
import { accessEndsAt } from '../../../../core/subscription/standing.ts'
import type { Session } from '../../../../db/database.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import type { Row } from '../../../../db/schema/tables.ts'
import { isoTime } from '../../../kernel/time.ts'
import { readSettings } from './settings.ts'

export type Subscriber = Row<'subscribers'>

export type SubscriptionView = {
  customerId: string
  reference: string | null
  status: Exclude<SubscriberStatus, 'none'> | null
  version: number
  hasAccess: boolean
  accessEndsAt: string | null
  role: string
  planId: string | null
  currentPeriodEnd: string | null
  cancelAtPeriodEnd: boolean
  trialAvailable: boolean
  stripeSubscriptionId: string | null
  stripePriceId: string | null
}

export async function presentSubscriber(
  session: Session,
  subscriber: Subscriber,
  now: number,
): Promise<SubscriptionView> {
  const { id, status, merchantId } = subscriber
  const { baseRole, graceDays } = await readSettings(session, merchantId)
  const endsAt = accessEndsAt(subscriber, graceDays)
  const hasAccess = now < endsAt
  return {
    customerId: id,
    reference: (await findRow(session, 'customers', id))?.reference ?? null,
    status: status === 'none' ? null : status,
    version: subscriber.version,
    hasAccess,
    accessEndsAt: hasAccess && Number.isFinite(endsAt) ? isoTime(endsAt) : null,
    role: subscriber.role ?? baseRole,
    planId: subscriber.planId,
    currentPeriodEnd: isoTime(subscriber.periodEndsAt),
    cancelAtPeriodEnd: subscriber.isEnding,
    trialAvailable: subscriber.mayTrial,
    stripeSubscriptionId: subscriber.stripeSubscriptionId,
    stripePriceId: subscriber.stripePriceId,
  }
}
