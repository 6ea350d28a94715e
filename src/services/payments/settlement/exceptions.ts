import type { Actor } from '../../../core/actor.ts'
import { currencyPlaces, formatMoney } from '../../../core/currencies.ts'
import { groupBy } from '../../../core/group-by.ts'
import { newId } from '../../../core/ids.ts'
import { type Cashflows, hasGone } from '../../../core/invoice/cashflows.ts'
import {
  type Anomaly,
  findAnomalies,
  isOfSurplus,
  outstandingIn,
  type Resolution,
} from '../../../core/invoice/exceptions.ts'
import { type Position, position } from '../../../core/invoice/position.ts'
import { dustOf } from '../../../core/invoice/surplus.ts'
import { larger, smaller } from '../../../core/money.ts'
import { insertRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { clearAlert, raiseAlert } from '../../kernel/alerts.ts'
import type { Work } from '../../kernel/context.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf, payoutOf, positionOf } from '../records/position.ts'
import { announceOpened, announceUpdated } from './exception-events.ts'

type Exception = Row<'exceptions'>

const UNRESOLVED = {
  resolvedAt: null,
  resolution: null,
  resolvedBy: null,
  reason: null,
  keptBaseUnits: null,
  keptValue: null,
}

/**
 * Brings the exceptions into line with the position, and tells the merchant.
 *
 * @param changedIds Transfers that have been confirmed or undone, which their exceptions report.
 */
export async function syncExceptions(
  work: Work,
  record: InvoiceRecord,
  changedIds: readonly string[],
): Promise<void> {
  const updated = await resolveOutdated(work, record)
  const cashflows = cashflowsOf(record)
  const money = position(cashflows)
  const changed = new Set(changedIds)
  const isWholeChanged = cashflows.payments.some(
    ({ id }) => changed.has(id) && (money.treatments.get(id) ?? 'counted') === 'counted',
  )
  for (const exception of record.exceptions) {
    const { transferId, resolution } = exception
    const isTouched = transferId ? changed.has(transferId) : isWholeChanged && !resolution
    if (isTouched && resolution !== 'cleared') updated.add(exception)
  }

  const known = groupBy(record.exceptions, keyOf)
  const fresh: Anomaly[] = []
  for (const anomaly of anomaliesIn(record, cashflows, money).values()) {
    const alike = known.get(keyOf(anomaly))
    if (alike?.some(({ resolvedAt }) => resolvedAt === null)) continue
    const last = alike?.at(-1)
    if (last && comesBack(record, last)) {
      await change(work, last, { ...UNRESOLVED, amountBaseUnits: amountOf(last, anomaly, money) })
      updated.add(last)
    } else fresh.push(anomaly)
  }
  await announceUpdated(work, record, [...updated])
  for (const anomaly of fresh) await open(work, record, anomaly)
  await announceOpened(work, record, fresh.length)
}

/** Resolves the exceptions whose cause has gone, and corrects the amounts of the rest. Gives both. */
export async function resolveOutdated(work: Work, record: InvoiceRecord): Promise<Set<Exception>> {
  const updated = new Set<Exception>()
  const unresolved = record.exceptions.filter(({ resolvedAt }) => resolvedAt === null)
  if (unresolved.length === 0) return updated
  const cashflows = cashflowsOf(record)
  const money = position(cashflows)
  const anomalies = anomaliesIn(record, cashflows, money)
  for (const exception of unresolved) {
    const anomaly = anomalies.get(keyOf(exception))
    const amountBaseUnits = anomaly && amountOf(exception, anomaly, money)
    if (amountBaseUnits === exception.amountBaseUnits) continue
    if (anomaly) await change(work, exception, { amountBaseUnits })
    else await markResolved(work, exception, endingOf(record, money, exception))
    updated.add(exception)
  }
  return updated
}

type Decision = { resolution: Resolution; actor: Actor; reason: string }

/** An admin's decision. The exception is not opened again, unless more money comes to be amiss. */
export async function resolveExceptions(
  work: Work,
  record: InvoiceRecord,
  exceptions: readonly Exception[],
  { resolution, actor, reason }: Decision,
): Promise<void> {
  const money = positionOf(record)
  for (const exception of exceptions) {
    const { kind, transferId } = exception
    const left = isOfSurplus(kind) ? money.surplus.get(transferId ?? '')?.leftBaseUnits : null
    await markResolved(work, exception, {
      resolution,
      reason,
      resolvedBy: 'id' in actor ? actor.id : null,
      ...(resolution === 'kept' && { keptBaseUnits: left, keptValue: outstandingIn(kind, money) }),
    })
  }
  await announceUpdated(work, record, exceptions)
}

/** After a payout, a sum that was written off covers no more than is still outstanding. */
export async function lowerWriteOffs(work: Work, record: InvoiceRecord): Promise<void> {
  for (const exception of record.exceptions.filter(({ keptValue }) => keptValue)) {
    const keptValue = outstandingIn(exception.kind, positionOf(record))
    if (exception.keptValue && keptValue?.isBelow(exception.keptValue))
      await change(work, exception, { keptValue })
  }
}

/** Its refund has been undone, or a dispute that had taken its money has been won. */
function comesBack({ cardPayment }: InvoiceRecord, { kind, resolution }: Exception): boolean {
  const wasDisputed = (cardPayment?.disputedMinorUnits ?? null) !== null
  return resolution === 'refunded' || (resolution === 'cleared' && wasDisputed && isOfSurplus(kind))
}

function keyOf({ kind, transferId }: Pick<Anomaly, 'kind' | 'transferId'>): string {
  return `${kind} ${transferId}`
}

/** Leaves out what an admin has written off. A surplus that is kept is in no anomaly to begin with. */
function anomaliesIn(
  record: InvoiceRecord,
  cashflows: Cashflows,
  money: Position,
): Map<string, Anomaly> {
  const kept = groupBy(
    record.exceptions.filter(({ resolution }) => resolution === 'kept'),
    keyOf,
  )
  function isWrittenOff(anomaly: Anomaly): boolean {
    const last = kept.get(keyOf(anomaly))?.at(-1)
    if (!last || isOfSurplus(anomaly.kind)) return false
    if (anomaly.value && last.keptValue)
      return anomaly.value.minus(last.keptValue).isBelow(dustOf(cashflows.terms))
    return (anomaly.amountBaseUnits ?? 0n) <= (last.amountBaseUnits ?? 0n)
  }
  const anomalies = findAnomalies(cashflows, money).filter((anomaly) => !isWrittenOff(anomaly))
  return new Map(anomalies.map((anomaly) => [keyOf(anomaly), anomaly]))
}

/** A surplus keeps its amount while parts of it go back. */
function amountOf(exception: Exception, anomaly: Anomaly, money: Position): bigint | null {
  const surplus = isOfSurplus(anomaly.kind) && money.surplus.get(anomaly.transferId ?? '')
  if (!surplus) return anomaly.amountBaseUnits
  return larger(
    smaller(exception.amountBaseUnits ?? 0n, surplus.cameBaseUnits),
    surplus.leftBaseUnits,
  )
}

/** The refund that took the last of its money, if one did. */
function endingOf(
  record: InvoiceRecord,
  money: Position,
  { id, kind, transferId }: Exception,
): Partial<Exception> {
  const gone = record.refunds.filter((refund) => hasGone(payoutOf(record, refund)))
  const didCome = isOfSurplus(kind)
    ? money.surplus.get(transferId ?? '')?.cameBaseUnits
    : kind === 'refund_due' && money.paid.isPositive()
  const refund = didCome && (gone.findLast(({ exceptionId }) => exceptionId === id) ?? gone.at(-1))
  if (!refund) return { resolution: 'cleared' }
  const resolution = refund.method === 'balance' ? 'credited' : 'refunded'
  return { resolution, resolvedBy: refund.sentBy, reason: refund.reason }
}

async function open(work: Work, record: InvoiceRecord, anomaly: Anomaly): Promise<void> {
  const { id: invoiceId, merchantId, currency } = record.invoice
  const { value, ...subject } = anomaly
  const exception = { ...subject, ...UNRESOLVED, id: newId('exc'), invoiceId, createdAt: work.now }
  await insertRow(work.tx, 'exceptions', exception)
  record.exceptions.push(exception)
  if (anomaly.kind === 'over_refunded' && value) {
    const sum = `${formatMoney(value.roundUnits(currencyPlaces(currency)), currency)} ${currency}`
    const message = `Refunds and credits of invoice ${invoiceId} are ${sum} more than it has left. Settle that with the customer, and resolve its exception.`
    await raiseAlert(work, { kind: 'over_refunded', merchantId, subjectId: invoiceId, message })
  }
}

async function markResolved(
  work: Work,
  exception: Exception,
  how: Partial<Exception>,
): Promise<void> {
  await change(work, exception, { ...how, resolvedAt: work.now })
  if (exception.kind === 'over_refunded')
    await clearAlert(work, 'over_refunded', exception.invoiceId)
}

async function change(
  { tx }: Work,
  exception: Exception,
  changes: Partial<Exception>,
): Promise<void> {
  Object.assign(exception, changes)
  await updateRow(tx, 'exceptions', exception.id, changes)
}
