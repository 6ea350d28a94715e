import type { Owned } from '../../../../core/actor.ts'
import { raiseAlert } from '../../../kernel/alerts.ts'
import type { Work } from '../../../kernel/context.ts'

/** `what` completes a sentence that begins with the customer. */
export function alertOn(
  work: Work,
  { id, merchantId }: Owned,
  kind: 'unknown_price' | 'two_subscriptions' | 'subscription_unreadable',
  what: string,
): Promise<void> {
  const message = `Customer ${id} ${what}.`
  return raiseAlert(work, { kind, merchantId, subjectId: id, message })
}
