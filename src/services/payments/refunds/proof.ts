import { isSameAsset } from '../../../core/invoice/cashflows.ts'
import type { Session } from '../../../db/database.ts'
import { invoiceIdsAt } from '../../../db/queries/invoices.ts'
import { refundsWithProof } from '../../../db/queries/money-out.ts'
import { lockSetting } from '../../../db/queries/settings.ts'
import type { Work } from '../../kernel/context.ts'
import type { Evidence } from '../../kernel/rails.ts'
import { findRecords, type InvoiceRecord, moneyOf } from '../records/invoice.ts'
import type { Refund } from '../records/refund.ts'

type Verdict = { proof: string } | { problem: string }

/** As `findProof`, and no other refund can take the transfer before the commit. */
export async function claimProof(
  { tx }: Work,
  refund: Refund,
  evidence: Evidence,
): Promise<Verdict> {
  await lockSetting(tx, 'refund proofs')
  return findProof(tx, refund, evidence)
}

/** Picks a transfer that no other refund has, or says what is wrong with the transaction. */
export async function findProof(
  session: Session,
  refund: Refund,
  evidence: Evidence,
): Promise<Verdict> {
  const { block, destination, matches } = evidence
  if (evidence.isReverted) return { problem: 'was reverted' }
  if (matches.length === 0) return { problem: evidence.mismatch }

  const parties = [destination, ...matches.flatMap(({ sender }) => sender ?? [])]
  const deposits = new Set((await invoiceIdsAt(session, parties)).map(({ address }) => address))
  if (deposits.has(destination)) return { problem: 'pays a deposit address' }
  const proofs = matches
    .filter(({ sender }) => !sender || !(deposits.has(sender) || sender === destination))
    .map(({ proof }) => proof)
  if (proofs.length === 0) {
    const isSweep = matches.some(({ sender }) => sender !== destination)
    return {
      problem: isSweep ? 'is a sweep of a deposit address' : 'is from the destination itself',
    }
  }

  const [record] = await findRecords(session, [refund.invoiceId])
  if (record && block.number < earliestBlockOf(record, refund)) {
    return { problem: 'was mined before the money to return had arrived' }
  }
  const taken = (await refundsWithProof(session, proofs)).filter(({ id }) => id !== refund.id)
  const proof = proofs.find((proof) => !taken.some((other) => other.proof === proof))
  return proof ? { proof } : { problem: 'has already settled another refund' }
}

/**
 * The block after the one in which the refund's money arrived: its own transfer, or else enough of
 * its asset. That is also after the invoice was made, with no clock to go by.
 */
export function earliestBlockOf(record: InvoiceRecord, refund: Refund): number {
  const { exceptions } = record
  const ownId = refund.transferId ?? exceptions.find((e) => e.id === refund.exceptionId)?.transferId
  const inAsset = moneyOf(record)
    .filter((transfer) => isSameAsset(transfer, refund))
    .sort((a, b) => a.blockNumber - b.blockNumber)
  let [arrivedIn, sum] = [0, 0n]
  for (const { id, blockNumber, amountBaseUnits } of inAsset) {
    if (sum < refund.amountBaseUnits || id === ownId) arrivedIn = blockNumber
    sum += amountBaseUnits
  }
  return Math.min(arrivedIn + 1, refund.earliestBlock ?? Number.POSITIVE_INFINITY)
}
