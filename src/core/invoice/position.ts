import { currencyPlaces } from '../currencies.ts'
import { larger, smaller } from '../money.ts'
import { Ratio } from '../ratio.ts'
import {
  type Cashflows,
  hasGone,
  type Payout,
  total as sumOfUnits,
  type Treatment,
} from './cashflows.ts'
import {
  assetOf,
  averageQuotes,
  countedWorth,
  type Debit,
  deduct,
  type Funds,
  type Lot,
  marketWorth,
  quotedWorth,
  split,
} from './funds.ts'
import { hasEnded } from './machine.ts'
import { excessIn, type Surplus, surplusOf, uncountedIn } from './surplus.ts'
import { heldIn, neededOf, totalOf, treatmentsOf } from './treatments.ts'

/** How an invoice's money stands. Values are in the invoice's currency. */
export type Position = {
  total: Ratio
  /** For each transfer that is on its chain now, by id. */
  treatments: ReadonlyMap<string, Treatment>
  /** All that came and counts: the price at its quotes, and the rest at the market. */
  received: Ratio
  /** The part of that which the customer's balance gives. It alone does not begin a payment. */
  fromBalance: Ratio
  /** How much of the total is paid, after disputes and refunds at Stripe that undid a payment. */
  paid: Ratio
  /** `paid` is the total, or short of it by what is forgiven. */
  isCovered: boolean
  /** What came beyond the total, at the market. */
  overpaid: Ratio
  surplus: ReadonlyMap<string, Surplus>
  /** What is in hand, after all that has been lost or has gone back. */
  funds: Funds
  /** The total, less what refunds have returned of it. */
  priceLeft: Ratio
  /** How much of `priceLeft` is in hand. */
  priceHeld: Ratio
  /** The part of `priceHeld` that should have gone back to the customer. */
  owed: Ratio
  /** By how much more has gone out than is left. */
  deficit: Ratio
}

export type PositionOptions = {
  /** Leave out the transfers that a reorg can still take. */
  onlyConfirmed?: boolean
  /** The refunds to take as made. By default, those whose money has gone. */
  payouts?: readonly Payout[]
}

/**
 * The one answer to "how much is there, and how much of it is the price?". The status, the amounts,
 * the exceptions and every payout read it. It goes by value, so a card can make good a token.
 */
export function position(cashflows: Cashflows, options: PositionOptions = {}): Position {
  const { terms, payments } = cashflows
  const { onlyConfirmed = false, payouts = cashflows.refunds.filter(hasGone) } = options
  const total = totalOf(terms)
  const { dustLimit } = terms

  const losses = [...disputeOf(cashflows, payouts), ...payouts.filter(undoesPayment).map(debitOf)]
  const charge = payments.find(({ method }) => method === 'card')
  const isCardTakenBack = !!charge && sumOfUnits(losses) >= charge.amountBaseUnits
  const treatments = treatmentsOf(terms, payments, isCardTakenBack)
  const lots = payments
    .filter(({ id, state }) => treatments.has(id) && !(onlyConfirmed && state !== 'confirmed'))
    .map((payment): Lot => {
      const quote = treatments.get(payment.id) === 'counted' ? payment.price : null
      return { payment, baseUnits: payment.amountBaseUnits, quote }
    })
  const came = { lots, overdraft: Ratio.ZERO }
  const returns = payouts.filter((payout) => !undoesPayment(payout))
  // Once some of the price has gone back at these quotes, they must not move again.
  const firstOfPrice = returns.findIndex(returnsPrice)
  const ofSurplus = (firstOfPrice < 0 ? returns : returns.slice(0, firstOfPrice)).map(debitOf)
  const quotes = averageQuotes(deduct(came, [...losses, ...ofSurplus], dustLimit), total)
  for (const lot of lots) lot.quote &&= quotes.get(assetOf(lot.payment)) ?? null

  // What came, less what was lost, less the price that went back, less the surplus that went back.
  const remaining = deduct(came, losses, dustLimit)
  const afterPrice = deduct(remaining, returns.filter(returnsPrice).map(debitOf), dustLimit)
  const funds = deduct(remaining, returns.map(debitOf), dustLimit)

  const paid = countedWorth(remaining).clamp(Ratio.ZERO, total)
  const fromBalance = heldIn(lots.map(({ payment }) => payment))
  const priceReturned = Ratio.sum(payouts.map((payout) => payout.priceReturned))
  const priceLeft = total.minus(priceReturned).max(Ratio.ZERO)
  const inHand = countedWorth(funds)
  const priceHeld = inHand.clamp(Ratio.ZERO, priceLeft)
  const excess = excessIn(remaining, total, terms)

  // While a sale stands its price is spoken for, and so is what a top-up put on a balance.
  const isOver = hasEnded(terms.status)
  const isCovered = covers(cashflows, paid, fromBalance)
  const isSold = terms.status === 'paid' && !terms.forced
  const wasUndone = isSold && !isCovered && payouts.some(undoesPayment)
  const sale = wasUndone ? priceLeft : countedWorth(afterPrice).clamp(Ratio.ZERO, priceLeft)
  const spokenFor = onBalance(cashflows, payouts).max(isOver ? Ratio.ZERO : sale)
  const bounced = (terms.priceRefunded ?? Ratio.ZERO).minus(priceReturned)
  return {
    total,
    treatments,
    received: receivedIn(came, total),
    fromBalance,
    paid,
    isCovered,
    overpaid: Ratio.sum([...excess].map(([lot, baseUnits]) => marketWorth(lot, baseUnits))),
    surplus: surplusOf(cashflows, {
      came: new Map([...uncountedIn(remaining), ...excess]),
      left: new Map([...uncountedIn(funds), ...excessIn(funds, priceLeft, terms)]),
    }),
    funds,
    priceLeft,
    priceHeld,
    owed: isOver ? priceHeld : bounced.clamp(Ratio.ZERO, priceHeld),
    deficit: spokenFor.minus(inHand).max(Ratio.ZERO),
  }
}

/** A refund made at Stripe that returns no price leaves things as if that much had never come. */
function undoesPayment(payout: Payout): boolean {
  return payout.isExternal && payout.scope === 'counted' && !returnsPrice(payout)
}

function returnsPrice({ priceReturned }: Payout): boolean {
  return priceReturned.isPositive()
}

function debitOf(payout: Payout): Debit {
  return { ...payout, isOfUncounted: payout.scope === 'uncounted', isOfPrice: returnsPrice(payout) }
}

function disputeOf(cashflows: Cashflows, payouts: readonly Payout[]): Debit[] {
  const { payments, disputedMinorUnits: disputed, inquiredMinorUnits: inquired } = cashflows
  const charge = disputed > 0n && payments.find(({ method }) => method === 'card')
  if (!charge) return []
  const refunded = sumOfUnits(
    payouts.filter((payout) => payout.method === 'card' && hasGone(payout)),
  )
  const amountBaseUnits = larger(
    disputed - inquired,
    smaller(disputed, charge.amountBaseUnits - refunded),
  )
  return [{ ...charge, amountBaseUnits, transferId: charge.id }]
}

/** A shortfall below the dust limit is forgiven, once more than dust has been paid. */
function covers({ terms, payments }: Cashflows, paid: Ratio, fromBalance: Ratio): boolean {
  if (paid.isAtLeast(neededOf(terms, payments))) return true
  const { dustLimit } = terms
  return (
    paid.minus(fromBalance).isAtLeast(dustLimit) && totalOf(terms).minus(paid).isBelow(dustLimit)
  )
}

function receivedIn(came: Funds, total: Ratio): Ratio {
  return Ratio.sum(
    split(came, total).map(({ lot, excessBaseUnits }) =>
      quotedWorth({ ...lot, baseUnits: lot.baseUnits - excessBaseUnits }).plus(
        marketWorth(lot, excessBaseUnits),
      ),
    ),
  )
}

function onBalance({ terms, fundedMinorUnits }: Cashflows, payouts: readonly Payout[]): Ratio {
  if (fundedMinorUnits === 0n) return Ratio.ZERO
  const left = payouts
    .filter(({ method }) => method !== 'balance')
    .reduce((rest, { balanceMinorUnits }) => rest - balanceMinorUnits, fundedMinorUnits)
  return Ratio.fromUnits(left, currencyPlaces(terms.currency))
}
