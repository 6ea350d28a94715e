import { parseTransaction } from 'viem'
import type { Receipt } from '../../../../gateways/evm/answers.ts'
import { paymentIn } from '../../../../gateways/evm/sending.ts'
import type { Work } from '../../../kernel/context.ts'
import { lockRefund } from '../../../payments/refunds/move.ts'
import type { OperatorTransaction } from '../operator-queue.ts'
import { watchRevived } from '../refunds/watch-abandoned.ts'
import { refundAwaiting } from './refund-checks.ts'

/** A deep reorg can get a payment mined after its refund has failed. It must still be recorded. */
export async function reportIfRevived(
  work: Work,
  row: OperatorTransaction,
  { transactionHash: txHash, status }: Receipt,
): Promise<void> {
  const [refundId] = row.subjectIds
  const mined = row.attempts.find(({ hash }) => hash === txHash)
  if (!refundId || !mined || status !== 1) return
  // The signature says who was paid: the refund may have been redirected since.
  const { to, data = '0x', value = 0n } = parseTransaction(mined.raw)
  const payment = to && paymentIn({ to, data, value })
  if (!payment || payment.amountBaseUnits === 0n) return
  if (refundAwaiting((await lockRefund(work, refundId)).record, row)) return
  await watchRevived(work, refundId, {
    txHash,
    destination: payment.to,
    operatorTransactionId: row.id,
  })
}
