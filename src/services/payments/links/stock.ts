import { isDeepStrictEqual } from 'node:util'
import { formatMoney } from '../../../core/currencies.ts'
import { canExpire, hasEnded } from '../../../core/invoice/machine.ts'
import { Ratio } from '../../../core/ratio.ts'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import {
  countTaken,
  type Hold,
  type HoldKey,
  holdsSince,
} from '../../../db/queries/payment-links.ts'
import { insertRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { hashOf } from '../../kernel/tokens.ts'
import type { Purchase } from './form.ts'
import type { Link } from './links.ts'

/** The time to pay an invoice that holds one of a stock. */
export const HOLD_MS = 15 * MINUTE_MS

/** A part payment below this share of the price does not keep an item past the deadline. */
export const EARNEST_SHARE = Ratio.of(1n, 10n)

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

/** The answer stays true only while the link's row is locked. */
export async function findObstacle(
  session: Session,
  link: Link,
  visitor: Visitor,
  now: number,
): Promise<Obstacle | undefined> {
  if (!link.isActive) return { kind: 'off' }
  if (link.maxPayments === null) return undefined
  const { sold, held } = await countTaken(session, link.id)
  const unsold = link.maxPayments - sold
  if (unsold <= 0) return { kind: 'soldOut' }
  if (held >= unsold) {
    const own = (await holdsOf(session, link, visitor, 'browserHash', now)).find(isOpen)
    return own ? { kind: 'yours', invoice: own.invoice } : { kind: 'held' }
  }
  const holds = await holdsOf(session, link, visitor, 'clientHash', now)
  const waitMs = pauseEnd(holds, unsold, now) - now
  return waitMs > 0 ? { kind: 'paused', waitMs } : undefined
}

/** The invoice that this browser already has for the very same form, as after Back or a double click. */
export async function findRepeat(
  session: Session,
  link: Link,
  visitor: Visitor,
  purchase: Purchase,
  now: number,
): Promise<string | undefined> {
  if (link.maxPayments === null) return undefined
  const holds = await holdsOf(session, link, visitor, 'browserHash', now)
  return holds.find(({ invoice }) => {
    const { status, amountMinorUnits, currency, customerEmail, customerName, customerAddress } =
      invoice
    const isUnused = canExpire(status) || amountMinorUnits === 0n
    const isCurrent = isUnused ? now <= invoice.expiresAt : isOpen({ invoice })
    const amount = formatMoney(amountMinorUnits, currency)
    return (
      isCurrent &&
      isDeepStrictEqual(purchase, { amount, customerEmail, customerName, customerAddress })
    )
  })?.invoice.id
}

export function rememberHold(
  { tx, now }: Work,
  link: Link,
  visitor: Visitor,
  invoiceId: string,
): Promise<void> {
  return insertRow(tx, 'linkHolds', { id: invoiceId, ...hashesOf(link, visitor), createdAt: now })
}

function holdsOf(
  session: Session,
  link: Link,
  visitor: Visitor,
  by: HoldKey,
  now: number,
): Promise<Hold[]> {
  return holdsSince(session, by, hashesOf(link, visitor)[by], now - LAPSES_REMEMBERED_MS)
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

function isOpen({ invoice: { status } }: Pick<Hold, 'invoice'>): boolean {
  return status !== 'paid' && !hasEnded(status)
}

function hashesOf({ id }: Link, { address, browser }: Visitor): Record<HoldKey, string> {
  return { clientHash: hashOf(`${id} ${address}`), browserHash: hashOf(`${id} ${browser}`) }
}
