import type { Hex } from '../../../../core/chain.ts'
import { transfersPaying } from '../../../../db/queries/invoices.ts'
import { isOperatorsTransaction } from '../../../../db/queries/money-out.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import { findSetting, saveSetting } from '../../../../db/queries/settings.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import { doubt } from '../../../../gateways/evm/answers.ts'
import type { Refund } from '../../../payments/records/refund.ts'
import { examine, findProof } from '../../../payments/refunds/proof.ts'
import { areRefundsHalted, HALTED, isInDoubt } from '../../../payments/settlement/refund-halt.ts'
import { type Driving, failUnsigned, noteObstacle } from './outcome.ts'
import { type Payment, paymentsLike } from './unrecorded-refunds.ts'

/**
 * Whether a queued refund may be signed. If not, its transaction waits for an admin, or has ended
 * because the chain shows a payment that the records have lost.
 */
export async function clearRefund(driving: Driving, operator: Hex): Promise<boolean> {
  const { context, row } = driving
  const isHalted = await areRefundsHalted(context.db)
  // The chain is searched when the wait begins and when it ends, not at each poll between.
  if (isHalted && row.error === HALTED) return false
  if (await endIfPaid(driving, operator)) return false
  if (isHalted) await noteObstacle(driving, HALTED)
  return !isHalted
}

async function endIfPaid(driving: Driving, operator: Hex): Promise<boolean> {
  const { context, chain, row } = driving
  const { db } = context
  const refund = await findRow(db, 'refunds', row.subjectIds[0] ?? '')
  const invoice = refund && (await findRow(db, 'invoices', refund.invoiceId))
  if (!invoice || !(await isInDoubt(db, invoice))) return false
  const transfers = (await transfersPaying(db, invoice.id)).filter((t) => t.chain === chain.id)
  const from = Math.min(...transfers.map(({ blockNumber }) => blockNumber))
  const payments: Payment[] = []
  for (const payment of await paymentsLike(driving, { refund, operator, from })) {
    if (await isUnclaimed(driving, refund, payment)) payments.push(payment)
  }

  const own = payments.find(({ sender }) => sender === operator || sender === invoice.treasury)
  if (own) {
    // The refund's own job examines this hash, and completes it at full depth.
    const error = `Transaction ${own.txHash}, of which there was no record, has paid this already`
    await failUnsigned(driving, error, { txHash: own.txHash })
    return true
  }
  // Another sender may be an admin's wallet or a stranger. Only a person can tell, and is asked once.
  for (const { txHash, sender } of payments) {
    const asked = `look-alike ${refund.id} ${txHash}`
    if ((await findSetting(db, asked)) !== undefined) continue
    const error =
      `${displayAddress(sender)} has paid this amount to the destination in transaction ${txHash}. ` +
      'If that was this refund, send it with that hash. If not, send it again'
    await failUnsigned(driving, error, { also: ({ tx }) => saveSetting(tx, asked, '') })
    return true
  }
  return false
}

async function isUnclaimed(
  { context: { db }, reader, chain }: Driving,
  refund: Refund,
  { txHash }: Payment,
): Promise<boolean> {
  if (await isOperatorsTransaction(db, txHash)) return false
  const evidence = await examine(reader, { chain }, refund, txHash)
  if (!evidence) throw doubt(`${reader.name} lacks the receipt of ${txHash}; it may be behind`)
  return 'proof' in (await findProof(db, refund, evidence))
}
