import { subscribesTo } from '../../core/events.ts'
import { newId } from '../../core/ids.ts'
import { insertRow } from '../../db/queries/rows.ts'
import { endpointsOf } from '../../db/queries/webhooks.ts'
import type { Work } from './context.ts'
import { enqueue } from './outbox.ts'
import { isoTime } from './time.ts'

/** Stores an event, and a delivery job for each endpoint that wants it. */
export async function emitEvent(
  work: Work,
  merchantId: string,
  type: string,
  data: object,
  invoiceId: string | null = null,
): Promise<void> {
  const id = newId('evt')
  const body = JSON.stringify({ type, timestamp: isoTime(work.now), data })
  await insertRow(work.tx, 'events', { id, merchantId, type, invoiceId, body, createdAt: work.now })

  for (const endpoint of await endpointsOf(work.tx, { merchantId })) {
    if (endpoint.enabled && subscribesTo(endpoint.events, type)) {
      await enqueueDelivery(work, id, endpoint.id)
    }
  }
}

export function enqueueDelivery(work: Work, eventId: string, endpointId: string): Promise<void> {
  return enqueue(work, {
    type: 'webhook.deliver',
    payload: { eventId, endpointId, attempt: 1 },
    runAt: work.now,
    // With a lane to itself, an endpoint that hangs can use up no slots but its own.
    lane: endpointId,
  })
}
