import { decodeFunctionData, encodeFunctionData, toEventSelector } from 'viem'
import type { Address } from '../../../../core/chain.ts'
import { isSameAsset } from '../../../../core/invoice/cashflows.ts'
import { invoiceIdsAt } from '../../../../db/queries/invoices.ts'
import { updateRow } from '../../../../db/queries/rows.ts'
import type { Receipt } from '../../../../gateways/evm/answers.ts'
import { FACTORY_ADDRESS, factoryAbi } from '../../../../gateways/evm/factory.ts'
import { addressIn } from '../../../../gateways/evm/topics.ts'
import type { Work } from '../../../kernel/context.ts'
import { lockRecords } from '../../../payments/records/invoice.ts'
import { queueTransaction, type TransactionRequest } from '../operator-queue.ts'
import { recoveryIn } from '../recoveries/book.ts'
import type { Poll } from './outcome.ts'

const SWEEP_FAILED = toEventSelector('SweepFailed(address,address)')

/** The addresses that a batch reported as impossible to empty. */
export function passedOverIn({ logs }: Receipt): Address[] {
  return logs
    .filter(
      ({ address, topics }) =>
        address.toLowerCase() === FACTORY_ADDRESS && topics[0] === SWEEP_FAILED,
    )
    .map(({ topics }) => addressIn(topics[1]))
}

/** What else to write when a transaction is final. The money it moved is the watcher's to book. */
export async function sweepResultOf(
  poll: Poll,
  receipt: Receipt,
): Promise<((work: Work) => Promise<void>) | undefined> {
  const { purpose, chain, tokenAddress, subjectIds, attempts } = poll.row
  if (purpose === 'recover' && subjectIds[0]) {
    return (await recoveryIn(poll, receipt, { invoiceId: subjectIds[0], tokenAddress })).book
  }
  if (purpose !== 'sweep') return undefined

  if (attempts.some(({ hash, empty }) => empty && hash === receipt.transactionHash)) {
    return (work) =>
      subjectIds.length > 1 ? queueHalves(work, poll.row) : markFailed(work, poll.row, subjectIds)
  }

  const addresses = passedOverIn(receipt)
  if (addresses.length === 0) return undefined
  return async (work) => {
    const { tx } = work
    const ids = (await invoiceIdsAt(tx, addresses)).map(({ id }) => id)
    await markFailed(work, poll.row, ids)
    const facts = { chain, tokenAddress, addresses }
    tx.afterCommit(() => poll.context.log.warn(facts, 'A sweep could not empty some addresses'))
  }
}

/** Has the schedule leave these invoices' addresses alone for a while. */
async function markFailed(
  { tx, now }: Work,
  sweep: TransactionRequest,
  invoiceIds: string[],
): Promise<void> {
  const transfers = (await lockRecords(tx, invoiceIds)).flatMap((record) => record.transfers)
  for (const { id } of transfers.filter((transfer) => isSameAsset(transfer, sweep))) {
    await updateRow(tx, 'transfers', id, { sweepFailedAt: now })
  }
}

/** A batch that the RPCs refused may be over their fee cap, or have one address that they block. */
async function queueHalves(work: Work, batch: TransactionRequest): Promise<void> {
  const { chain, purpose, merchantId, tokenAddress, to, value, subjectIds } = batch
  const { functionName, args } = decodeFunctionData({ abi: factoryAbi, data: batch.data })
  if (functionName !== 'sweepMany') throw new Error(`A sweep cannot call ${functionName}.`)
  const [treasury, salts, token] = args
  const middle = Math.ceil(salts.length / 2)
  for (const [from, until] of [
    [0, middle],
    [middle, salts.length],
  ]) {
    const half = [treasury, salts.slice(from, until), token] as const
    await queueTransaction(work, {
      ...{ chain, purpose, merchantId, tokenAddress, to, value },
      subjectIds: subjectIds.slice(from, until),
      data: encodeFunctionData({ abi: factoryAbi, functionName, args: half }),
    })
  }
}
