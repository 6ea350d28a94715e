import { SYSTEM } from '../../../core/actor.ts'
import type { Work } from '../../kernel/context.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import type { Refund } from '../records/refund.ts'
import { moveRefund } from './move.ts'
import { type Opening, openRefund } from './open.ts'
import type { Offer } from './refundable.ts'

/** Opens an admin's refund. One to a card or a balance needs no address, so it is sent at once. */
export async function issueRefund(
  work: Work,
  record: InvoiceRecord,
  offer: Offer,
  opening: Opening,
): Promise<Refund> {
  const opened = await openRefund(work, record, offer, opening)
  const { actor, reason } = opening
  if (opened.method === 'crypto' || actor.role !== 'admin') return opened
  const refund = await moveRefund(
    work,
    { record, refund: opened },
    { on: 'send', actor, reason, changes: { sentBy: actor.id } },
  )
  if (refund.method === 'card') return refund

  return moveRefund(
    work,
    { record, refund },
    { on: 'complete', actor: SYSTEM, reason: 'Added to the balance' },
  )
}
