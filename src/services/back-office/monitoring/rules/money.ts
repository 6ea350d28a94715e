import type { OrderPair } from '../../../../core/order.ts'
import {
  failedRefunds,
  mismatchedHoldings,
  orderStatuses,
  refundStatuses,
  reorgedAfterPaid,
} from '../../../../db/queries/monitoring.ts'
import { failedRefund } from '../../../payments/records/refund.ts'
import type { Rule } from './rule.ts'

export const moneyRules: Rule[] = [
  {
    kind: 'reorg_after_paid',
    evaluate: async ({ context }) => ({
      conditions: (await reorgedAfterPaid(context.db)).map(({ invoiceId, merchantId }) => ({
        merchantId,
        subjectId: invoiceId,
        message: `A reorg took back money of invoice ${invoiceId} after it was paid. Hold the goods, and see its exception.`,
      })),
    }),
  },
  {
    kind: 'refund_failed',
    async evaluate({ context: { db } }, known) {
      const mended = (await refundStatuses(db, known)).filter(({ status }) => status !== 'failed')
      const conditions = (await failedRefunds(db)).map(failedRefund)
      // An order's refund is no row here, and the order's own job clears its alert.
      return { conditions, unchanged: known.filter((id) => !mended.some((row) => row.id === id)) }
    },
  },
  {
    kind: 'ledger_mismatch',
    evaluate: async ({ context }) => ({
      conditions: (await mismatchedHoldings(context.db)).map(({ holding, merchantId }) => ({
        merchantId,
        subjectId: holding.invoiceId,
        message:
          `The address of invoice ${holding.invoiceId} holds ${holding.actualBaseUnits} base units of ` +
          `${holding.asset} on ${holding.chain}, and ${holding.recordedBaseUnits} by the records. ` +
          'Compare its transfers with a block explorer.',
      })),
    }),
  },
  whileOrderIs('hold_lapsing', 'in_progress/authorized'),
  whileOrderIs('capture_refused', 'completed/authorized'),
]

/** For alerts that an order's job raises, and that any move of the order ends. */
function whileOrderIs(kind: Rule['kind'], pair: OrderPair): Rule {
  return {
    kind,
    async evaluate({ context }, known) {
      const orders = await orderStatuses(context.db, known)
      return { unchanged: orders.filter(({ status }) => status === pair).map(({ id }) => id) }
    },
  }
}
