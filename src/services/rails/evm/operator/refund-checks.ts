import { parseTransaction } from 'viem'
import { findCheckpoint } from '../../../../db/queries/chains.ts'
import { transfersPaying } from '../../../../db/queries/invoices.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import type { Receipt } from '../../../../gateways/evm/answers.ts'
import { transferIn } from '../../../../gateways/evm/sending.ts'
import type { Work } from '../../../kernel/context.ts'
import { type InvoiceRecord, loadRecords } from '../../../payments/records/invoice.ts'
import type { Refund } from '../../../payments/records/refund.ts'
import { lockRefund } from '../../../payments/refunds/move.ts'
import { type PayoutObstacle, payoutObstacle } from '../../../payments/settlement/payout-gate.ts'
import type { OperatorTransaction } from '../operator-queue.ts'
import { watchMinedLate } from '../refunds/watch-abandoned.ts'
import type { Poll } from './outcome.ts'

export const SUPERSEDED = 'Its refund has failed, or has been sent another way'
export const REORG_UNREAD = 'A reorg may have taken the money to return, and is not yet read'

/** What forbids a transaction to pay its refund. It keeps the invoice locked until the commit. */
export async function lockObstacle(
  work: Work,
  row: OperatorTransaction,
): Promise<PayoutObstacle | undefined> {
  const refundId = refundIdOf(row)
  return refundId ? obstacleIn((await lockRefund(work, refundId)).record, row) : undefined
}

/** The same from a snapshot, for a broadcast, which no lock can cover. */
export async function readObstacle({ context, row }: Poll): Promise<PayoutObstacle | undefined> {
  const refundId = refundIdOf(row)
  if (!refundId) return undefined
  const [record] = await context.db.snapshot(async (session) => {
    const refund = await findRow(session, 'refunds', refundId)
    const invoice = refund && (await findRow(session, 'invoices', refund.invoiceId))
    return loadRecords(session, invoice ? [invoice] : [])
  })
  if (!record) throw new Error(`There is no refund ${refundId}.`)
  return obstacleIn(record, row)
}

/** The gate goes by the records, which are out of date if the node has left the payment's branch. */
export async function isReorgUnread({ context: { db }, reader, row }: Poll): Promise<boolean> {
  const refundId = refundIdOf(row)
  const refund = refundId && (await findRow(db, 'refunds', refundId))
  if (!refund) return false
  const heights = (await transfersPaying(db, refund.invoiceId))
    .filter(({ chain, state }) => chain === row.chain && state === 'confirmed')
    .map(({ blockNumber }) => blockNumber)
  if (heights.length === 0) return false
  const atOrAbove = heights.reduce((highest, height) => Math.max(highest, height))
  const checkpoint = await findCheckpoint(db, row.chain, { atOrAbove })
  return !!checkpoint && (await reader.header(checkpoint.number)).hash !== checkpoint.hash
}

function refundIdOf({ purpose, subjectIds }: OperatorTransaction): string | undefined {
  return purpose === 'refund' ? subjectIds[0] : undefined
}

/** A reorg can reopen a transaction before it reopens the refund that this completed. */
function refundAwaiting({ refunds }: InvoiceRecord, row: OperatorTransaction): Refund | undefined {
  return refunds.find(
    ({ operatorTransactionId: id, status }) =>
      id === row.id && (status === 'sending' || status === 'completed'),
  )
}

function obstacleIn(record: InvoiceRecord, row: OperatorTransaction): PayoutObstacle | undefined {
  const refund = refundAwaiting(record, row)
  if (!refund) return { reason: SUPERSEDED, isConfirming: false }
  const obstacle = payoutObstacle(record, refund)
  return obstacle && { ...obstacle, reason: `It was held back because ${obstacle.reason}` }
}

/** A deep reorg can get a payment mined after its refund has failed. It must still be recorded. */
export async function reportIfMinedLate(
  work: Work,
  row: OperatorTransaction,
  { transactionHash: txHash, status }: Receipt,
): Promise<void> {
  const [refundId] = row.subjectIds
  const mined = row.attempts.find(({ hash }) => hash === txHash)
  if (!refundId || !mined || status !== 1) return
  // The signature says who was paid: the refund may have been redirected since.
  const { to, data = '0x', value = 0n } = parseTransaction(mined.raw)
  const payment = to && transferIn({ to, data, value })
  if (!payment || payment.amountBaseUnits === 0n) return
  if (refundAwaiting((await lockRefund(work, refundId)).record, row)) return
  await watchMinedLate(work, refundId, {
    txHash,
    destination: payment.to,
    operatorTransactionId: row.id,
  })
}
