import type { SubscriberStatus } from '../../../../core/subscription/machine.ts'
import { equalIfGiven, type Page, type PageRequest, pageOf } from '../../../../db/queries/paging.ts'
import type { Context } from '../../../kernel/context.ts'
import { presentSubscriber, type SubscriptionView } from './subscriber.ts'

/** The newest customer first. */
export async function listSubscribers(
  { db, clock }: Context,
  filter: { merchantId?: string; status?: SubscriberStatus },
  page: PageRequest,
): Promise<Page<SubscriptionView>> {
  const { subscribers } = db.tables
  const { data, nextCursor } = await pageOf(db, 'subscribers', page, [
    equalIfGiven(subscribers.merchantId, filter.merchantId),
    equalIfGiven(subscribers.status, filter.status),
  ])
  const views = data.map((subscriber) => presentSubscriber(db, subscriber, clock()))
  return { data: await Promise.all(views), nextCursor }
}
