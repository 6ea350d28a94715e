import type { Method } from '../../../../core/method.ts'

/** One movement on a statement. A sale that was paid in two parts has two. */
export type StatementLine = {
  at: number
  kind: 'sale' | 'later_payment' | 'sale_undone' | 'refund' | 'refund_undone'
  /** What was sold: an invoice, an order, or Stripe's invoice for a subscription. */
  sale: { id: string; reference: string | null; description: string | null; currency: string }
  refundId: string | null
  /** What it adds to the net, so a refund is negative. */
  amountMinorUnits: bigint
  /** `none` is for a sale at a price of zero. */
  method: Method | 'none'
  /** The same money in the asset that it came or left in, with the same sign. */
  onChain: { chain: string; asset: string; decimals: number; amountBaseUnits: bigint } | null
  /** A transaction's hash, or an id at Stripe. */
  transaction: string | null
}

export function isOfRefund({ kind }: StatementLine): boolean {
  return kind === 'refund' || kind === 'refund_undone'
}
