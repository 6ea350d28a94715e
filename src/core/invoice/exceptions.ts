import type { Ratio } from '../ratio.ts'
import type { Cashflows } from './cashflows.ts'
import { canExpire } from './machine.ts'
import type { Position } from './position.ts'
import { dustOf } from './surplus.ts'

export const EXCEPTION_KINDS = [
  'underpaid',
  'overpaid',
  'late_payment',
  'unexpected_asset',
  'reorg_after_paid',
  'refund_due',
  'dispute',
  'over_refunded',
] as const

export type ExceptionKind = (typeof EXCEPTION_KINDS)[number]

/** `cleared`: its cause went away. The others are an admin's doing. */
export const RESOLUTIONS = ['cleared', 'refunded', 'credited', 'kept', 'accepted'] as const

export type Resolution = (typeof RESOLUTIONS)[number]

/** Money that the lifecycle has no place for: part of one transfer, or a sum in the currency. */
export type Anomaly = {
  kind: ExceptionKind
  transferId: string | null
  amountBaseUnits: bigint | null
  /** For a sum that an admin can write off, and that can grow afterwards. */
  value?: Ratio
}

/** Everything that is amiss with an invoice as it stands. */
export function findAnomalies(cashflows: Cashflows, money: Position): Anomaly[] {
  const { terms, payments, disputedMinorUnits } = cashflows
  const { status } = terms
  const anomalies: Anomaly[] = []
  function flagWhole(kind: ExceptionKind, value?: Ratio): void {
    anomalies.push({ kind, transferId: null, amountBaseUnits: null, value })
  }

  if (status === 'partial') flagWhole('underpaid')
  if (money.owed.isAtLeast(dustOf(terms))) flagWhole('refund_due', money.owed)
  for (const { id, method, tokenAddress, amountBaseUnits, lostAfterPaid } of payments) {
    const flag = (kind: ExceptionKind, amount: bigint): void => {
      if (amount > 0n) anomalies.push({ kind, transferId: id, amountBaseUnits: amount })
    }
    const treatment = money.treatments.get(id)
    const left = money.surplus.get(id)?.leftBaseUnits ?? 0n
    // Coin that is found by its balance can come back from a reorg grouped into other transfers.
    if (lostAfterPaid && (tokenAddress !== null || !money.isCovered))
      flag('reorg_after_paid', amountBaseUnits)
    if (method === 'card') flag('dispute', disputedMinorUnits)
    if (treatment === 'unexpected') flag('unexpected_asset', left)
    // Until the invoice has expired, a chain that is behind may still show a payment on time.
    if (treatment === 'late' && !canExpire(status)) flag('late_payment', left)
    if (treatment === 'counted') flag('overpaid', left)
  }

  if (money.deficit.isAtLeast(dustOf(terms))) flagWhole('over_refunded', money.deficit)
  // A payment can also come back from a reorg smaller, or be lost before it was ever final.
  const isShort = status === 'paid' && !terms.forced && !money.isCovered
  if (isShort && anomalies.every(({ kind }) => hasMoneyToReturn(kind)))
    flagWhole('reorg_after_paid')
  return anomalies
}

/** The sum that a `refund_due` or an `over_refunded` is about, before any of it is written off. */
export function outstandingIn(kind: ExceptionKind, { owed, deficit }: Position): Ratio | null {
  if (kind === 'refund_due') return owed
  return kind === 'over_refunded' ? deficit : null
}

/** It is about the part of one transfer that pays nothing. */
export function isOfSurplus(kind: ExceptionKind): boolean {
  return kind === 'overpaid' || canBeAccepted(kind)
}

export function canBeAccepted(kind: ExceptionKind): boolean {
  return kind === 'late_payment' || kind === 'unexpected_asset'
}

/** The rest are about money that is missing, or that the bank has taken back. */
export function hasMoneyToReturn(kind: ExceptionKind): boolean {
  return kind === 'refund_due' || isOfSurplus(kind)
}
