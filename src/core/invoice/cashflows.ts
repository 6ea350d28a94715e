import type { Address } from '../chain.ts'
import type { Method } from '../method.ts'
import { worth } from '../money.ts'
import { Ratio } from '../ratio.ts'
import type { RefundStatus } from '../refund.ts'
import type { InvoiceStatus } from './machine.ts'

/** The rows that an invoice's position is worked out from. Values are in its currency. */
export type Cashflows = {
  terms: Terms
  /** In the order in which they are added up, so the last ones are the excess. */
  payments: readonly Payment[]
  /** Oldest first. */
  refunds: readonly Payout[]
  kept: readonly Kept[]
  /** Of the card's charge, in disputes that are open or lost. */
  disputedMinorUnits: bigint
  /** The part of that which the bank has only asked about, and which a refund settles. */
  inquiredMinorUnits: bigint
  /** What a top-up has added to its customer's balance. */
  fundedMinorUnits: bigint
}

export type Terms = {
  status: InvoiceStatus
  currency: string
  amountMinorUnits: bigint
  /** How far short of the total still completes the invoice, in hundredths of a percent. */
  toleranceBps: number
  /** Anything worth less is dust. */
  dustLimit: Ratio
  expiresAt: number
  forced: boolean
  /** The most of the price that completed refunds have ever returned. */
  priceRefunded: Ratio | null
}

export type Money = {
  chain: string
  asset: string
  tokenAddress: Address | null
  decimals: number
  amountBaseUnits: bigint
  /** Of one whole unit. Null while no rate is to be had. */
  price: Ratio | null
}

/** Where a transfer stands on its chain. */
export type TransferState = 'confirming' | 'confirmed' | 'reorged'

/** What a transfer means to its invoice. Only `counted` money pays it. */
export type Treatment = 'counted' | 'dust' | 'late' | 'unexpected' | 'unpriced'

export type Payment = Money & {
  id: string
  state: TransferState
  /** As last decided. A new transfer starts as `unpriced`. */
  treatment: Treatment
  method: Method
  offered: boolean
  /** It was late or not offered, and has been accepted all the same. */
  isAccepted: boolean
  /** What any part of it that is not due is worth. */
  marketPrice: Ratio | null
  /** How much of it was due when it came, and so gets `price`. Null for all of it. */
  quotedBaseUnits: bigint | null
  blockTimeMs: number
  /** It was confirmed and counted towards a paid invoice, and then a reorg took it. */
  lostAfterPaid: boolean
}

/** A refund, or a credit to a balance. */
export type Payout = Money & {
  id: string
  status: RefundStatus
  method: Method
  /**
   * What it may be drawn from: one transfer that was not counted, the excess, the price that is due
   * back, or any money that was counted.
   */
  scope: 'uncounted' | 'excess' | 'price' | 'counted'
  /** The transfer that it was opened for, if any. */
  transferId: string | null
  /** It was made in Stripe's dashboard, so no check here could stop it. */
  isExternal: boolean
  /** A browser wallet has been asked to pay it. */
  isHeld: boolean
  /** How much of the price it returns. That is settled once the money has gone. */
  priceReturned: Ratio
  /** For a top-up, what it holds or has taken of the balance. */
  balanceMinorUnits: bigint
}

/** Part of a transfer that an admin has decided to keep. */
export type Kept = { transferId: string; amountBaseUnits: bigint; isExcess: boolean }

export function hasGone({ status, isExternal }: Pick<Payout, 'status' | 'isExternal'>): boolean {
  return status === 'completed' || (status === 'sending' && isExternal)
}

export function isSameAsset(a: Pick<Money, 'chain' | 'tokenAddress'>, b: typeof a): boolean {
  return a.chain === b.chain && a.tokenAddress === b.tokenAddress
}

export function total(amounts: readonly { amountBaseUnits: bigint }[]): bigint {
  return amounts.reduce((sum, { amountBaseUnits }) => sum + amountBaseUnits, 0n)
}

export function worthOfAll(
  amounts: readonly Pick<Money, 'amountBaseUnits' | 'decimals' | 'price'>[],
): Ratio {
  return Ratio.sum(
    amounts.map(({ amountBaseUnits, decimals, price }) =>
      worth(amountBaseUnits, decimals, price ?? Ratio.ZERO),
    ),
  )
}
