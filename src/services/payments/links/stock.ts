import { hasEnded } from '../../../core/invoice/machine.ts'
import { Ratio } from '../../../core/ratio.ts'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import {
  countTaken,
  type Hold,
  holdsSince,
  overduePartials,
} from '../../../db/queries/payment-links.ts'
import { insertRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { hashOf } from '../../kernel/tokens.ts'
import { type InvoiceRecord, loadRecords } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import type { Link } from './links.ts'

/** The time to pay an invoice that holds one of a stock. */
export const HOLD_MS = 15 * MINUTE_MS

/** A part payment below this share of the price does not keep an item from other buyers. */
const EARNEST_SHARE = Ratio.of(1n, 10n)
const MAX_PARTIALS_CHECKED = 100

const FORGIVEN_LAPSES = 2
export const LAPSES_REMEMBERED_MS = DAY_MS
const PAUSE_AFTER_LAPSE_MS = HOUR_MS

/** `address` is what rate limits count by. `browser` is a random value from a cookie. */
export type Visitor = { address: string; browser: string }

/** Why a visitor cannot buy from a link just now. */
export type Obstacle =
  | { kind: 'off' | 'soldOut' | 'held' }
  /** Nothing is left, but one of the holds is this browser's own. */
  | { kind: 'yours'; invoice: Row<'invoices'> }
  /** Their address has let too many holds lapse. */
  | { kind: 'paused'; waitMs: number }

/** With `reclaimable`, the only item to be had is that invoice's, which must be cancelled first. */
export type Stock = { obstacle?: Obstacle; reclaimable?: InvoiceRecord }

/** The answer stays true only while the link's row is locked. */
export async function checkStock(
  session: Session,
  link: Link,
  visitor: Visitor,
  now: number,
): Promise<Stock> {
  if (!link.isActive) return { obstacle: { kind: 'off' } }
  if (link.maxPayments === null) return {}
  const { sold, held } = await countTaken(session, link.id)
  const unsold = link.maxPayments - sold
  if (unsold <= 0) return { obstacle: { kind: 'soldOut' } }

  const holds = await holdsSince(session, clientHashOf(link, visitor), now - LAPSES_REMEMBERED_MS)
  let reclaimable: InvoiceRecord | undefined
  if (held >= unsold) {
    const own = holds.find((hold) => isOpen(hold) && hold.browserHash === hashOf(visitor.browser))
    if (own) return { obstacle: { kind: 'yours', invoice: own.invoice } }
    if (held === unsold) reclaimable = await findReclaimable(session, link, now)
    if (!reclaimable) return { obstacle: { kind: 'held' } }
  }
  const waitMs = pauseEnd(holds, unsold, now) - now
  return waitMs > 0 ? { obstacle: { kind: 'paused', waitMs } } : { reclaimable }
}

export function rememberHold(
  { tx, now }: Work,
  link: Link,
  visitor: Visitor,
  invoiceId: string,
): Promise<void> {
  const hashes = { clientHash: clientHashOf(link, visitor), browserHash: hashOf(visitor.browser) }
  return insertRow(tx, 'linkHolds', { id: invoiceId, ...hashes, createdAt: now })
}

/**
 * A partly paid invoice never expires, so one cent could hold an item for ever. Such an invoice has
 * a second hold's time, and its chains must have been read past its deadline.
 */
export function isReclaimable(record: InvoiceRecord, now: number): boolean {
  const { status, expiresAt, offers } = record.invoice
  if (status !== 'partial' || now <= expiresAt + HOLD_MS) return false
  const isRead = offers.every(({ chain }) => (record.cursors.get(chain)?.timeMs ?? 0) > expiresAt)
  const { paid, total } = positionOf(record)
  return isRead && paid.isBelow(total.times(EARNEST_SHARE))
}

async function findReclaimable(
  session: Session,
  link: Link,
  now: number,
): Promise<InvoiceRecord | undefined> {
  const bounds = { before: now - HOLD_MS, limit: MAX_PARTIALS_CHECKED }
  const records = await loadRecords(session, await overduePartials(session, link.id, bounds))
  return records.find((record) => isReclaimable(record, now))
}

/**
 * An address may hold the whole stock, and try again once that has lapsed. After that it waits,
 * so that it cannot take every item back each time that they come free.
 */
function pauseEnd(holds: readonly Hold[], unsold: number, now: number): number {
  const deadlines = holds.filter((hold) => hasLapsed(hold, now)).map((h) => h.invoice.expiresAt)
  if (deadlines.length <= Math.max(FORGIVEN_LAPSES, unsold)) return 0
  return Math.max(...deadlines) + PAUSE_AFTER_LAPSE_MS
}

/** An untouched invoice that the merchant has cancelled is not held against the buyer. */
function hasLapsed({ invoice: { status, expiresAt }, hasTransfers }: Hold, now: number): boolean {
  const isPartPaid = status === 'partial' || (status === 'cancelled' && hasTransfers)
  return status === 'expired' || (isPartPaid && expiresAt < now)
}

function isOpen({ invoice: { status } }: Hold): boolean {
  return status !== 'paid' && !hasEnded(status)
}

function clientHashOf(link: Link, { address }: Visitor): string {
  return hashOf(`${link.id} ${address}`)
}
