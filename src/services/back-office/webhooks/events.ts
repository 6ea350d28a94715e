import type { Owned } from '../../../core/actor.ts'
import { invalidField, notFound, Refusal } from '../../../core/errors.ts'
import { subscribesTo } from '../../../core/events.ts'
import { isoTime } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import {
  equalIfGiven,
  mapPage,
  type Page,
  type PageRequest,
  pageOf,
} from '../../../db/queries/paging.ts'
import { findRow, lockRow, updateRow } from '../../../db/queries/rows.ts'
import {
  endpointsOf,
  lastEventPosition,
  pageOfEvents,
  unplacedEventIds,
} from '../../../db/queries/webhooks.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { enqueueDelivery } from '../../kernel/outbox.ts'
import { readEndpoint } from './endpoints.ts'

export type EventView = {
  id: string
  type: string
  timestamp: string
  data: Record<string, unknown>
}

export type AttemptView = Omit<Row<'webhookAttempts'>, 'at' | 'nextAttemptAt'> & {
  at: string
  nextAttemptAt: string | null
}

/** Oldest first. A reader who resumes from the last id that it saw here misses nothing. */
export async function listEvents(
  context: Context,
  merchantId: string,
  page: PageRequest,
): Promise<Page<EventView>> {
  const afterPosition = await inTransaction(context, (work) => placeEvents(work, merchantId, page))
  return mapPage(await pageOfEvents(context.db, { merchantId, afterPosition }, page), present)
}

export async function readEvent(session: Session, owned: Owned): Promise<EventView> {
  const event = await findRow(session, 'events', owned.id)
  if (event?.merchantId !== owned.merchantId) throw notFound('event')
  return present(event)
}

/** Sends an event again: to one endpoint, or to all that are subscribed to it now. */
export async function resendEvent(
  work: Work,
  owned: Owned,
  endpointId: string | undefined,
): Promise<{ endpointIds: string[] }> {
  const { type } = await readEvent(work.tx, owned)
  const candidates = endpointId
    ? [await readEndpoint(work.tx, { ...owned, id: endpointId })]
    : (await endpointsOf(work.tx, owned)).filter((e) => subscribesTo(e.events, type))
  const endpointIds = candidates.filter(({ enabled }) => enabled).map(({ id }) => id)
  if (endpointIds.length === 0) {
    const cause = endpointId ? 'That endpoint is disabled.' : `No enabled endpoint wants ${type}.`
    throw new Refusal('conflict', cause)
  }
  for (const id of endpointIds) await enqueueDelivery(work, owned.id, id)
  return { endpointIds }
}

export async function listAttempts(
  session: Session,
  of: 'eventId' | 'endpointId',
  owned: Owned,
  page: PageRequest,
): Promise<Page<AttemptView>> {
  await (of === 'eventId' ? readEvent : readEndpoint)(session, owned)
  const isOwn = equalIfGiven(session.tables.webhookAttempts[of], owned.id)
  return mapPage(await pageOf(session, 'webhookAttempts', page, [isOwn]), (attempt) => ({
    ...attempt,
    at: isoTime(attempt.at),
    nextAttemptAt: isoTime(attempt.nextAttemptAt),
  }))
}

/**
 * Gives enough events their place in the feed to fill a page, and returns the cursor's place.
 * Ids and sequence numbers are drawn before the commit, so on PostgreSQL a lower one can appear
 * after a reader has passed it. A place is given only once the event is there to be read.
 */
async function placeEvents({ tx }: Work, merchantId: string, page: PageRequest): Promise<number> {
  await lockRow(tx, 'merchants', merchantId)
  let position = await lastEventPosition(tx, merchantId)
  const cursor = page.cursor === undefined ? undefined : await findRow(tx, 'events', page.cursor)
  if (page.cursor && (cursor?.merchantId !== merchantId || cursor.position === null)) {
    throw invalidField('cursor', 'must be the id of an event that this list has returned')
  }
  for (const id of await unplacedEventIds(tx, merchantId, page.limit + 1)) {
    await updateRow(tx, 'events', id, { position: ++position })
  }
  return cursor?.position ?? 0
}

function present({ id, body }: Row<'events'>): EventView {
  return { id, ...JSON.parse(body) }
}
