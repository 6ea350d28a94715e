import type { Cashflows } from './cashflows.ts'
import type { InvoiceEvent } from './machine.ts'
import { type Position, position } from './position.ts'
import { dustOf } from './surplus.ts'

export type Step = { on: InvoiceEvent; reason: string }

/** The next edge that the money calls for, or nothing when the status already fits it. */
export function nextStep(cashflows: Cashflows, money: Position): Step | undefined {
  const { isCovered } = money
  const anyReceived = money.fromBalance.isBelow(money.paid)
  const cover: Step = { on: 'cover', reason: 'Money received covers the total' }
  const loss = isCardReduced(cashflows) ? 'A refund or dispute of the card' : 'A reorg'

  switch (cashflows.terms.status) {
    case 'created':
      if (!money.total.isPositive()) return { on: 'waive', reason: 'There is nothing to pay' }
      return anyReceived || isCovered
        ? { on: 'open', reason: 'Money arrived before any view' }
        : undefined
    case 'pending':
      if (isCovered) return cover
      return anyReceived
        ? { on: 'underpay', reason: 'Less than the total was received' }
        : undefined
    case 'partial':
      if (isCovered) return cover
      return anyReceived
        ? undefined
        : { on: 'reorg', reason: `${loss} removed all that was received` }
    case 'confirming':
      if (!isCovered) return { on: 'reorg', reason: `${loss} left the total uncovered` }
      if (!confirmedPart(cashflows, money).isCovered) return undefined
      return { on: 'confirm', reason: 'Confirmed money covers the total' }
    case 'paid':
      return isPriceBack(cashflows, money)
        ? { on: 'refund', reason: 'The price is back' }
        : undefined
    default:
      return undefined
  }
}

function confirmedPart(cashflows: Cashflows, money: Position): Position {
  const isAllConfirmed = money.funds.lots.every(({ payment }) => payment.state === 'confirmed')
  return isAllConfirmed ? money : position(cashflows, { onlyConfirmed: true })
}

function isCardReduced({ disputedMinorUnits, refunds, payments }: Cashflows): boolean {
  if (payments.some(({ state }) => state === 'reorged')) return false
  return disputedMinorUnits > 0n || refunds.some(({ isExternal }) => isExternal)
}

/** An invoice that was forced or forgiven a little is refunded when all that paid it is back. */
function isPriceBack(
  cashflows: Cashflows,
  { total, priceLeft, priceHeld, isCovered }: Position,
): boolean {
  const returning = cashflows.refunds.filter(({ priceReturned }) => priceReturned.isPositive())
  const isPending = returning.some(({ status, isExternal }) => isExternal && status === 'sending')
  if (isPending || !priceLeft.isBelow(total)) return false
  // With some of the payment gone, returning what is left of it is not returning the price.
  const isLost =
    cashflows.disputedMinorUnits > 0n || cashflows.payments.some((p) => p.lostAfterPaid)
  const left = isLost && !isCovered ? priceLeft : priceHeld
  return left.isBelow(dustOf(cashflows.terms))
}
