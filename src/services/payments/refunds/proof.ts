import { type Hex, identityOf } from '../../../core/chain.ts'
import { formatTrimmed } from '../../../core/money.ts'
import { isSameAsset, total } from '../../../core/refund/amounts.ts'
import type { Session } from '../../../db/database.ts'
import { findInvoices, invoiceIdsAt } from '../../../db/queries/invoices.ts'
import { refundsWithProof } from '../../../db/queries/money-out.ts'
import { lockSetting } from '../../../db/queries/settings.ts'
import { displayAddress } from '../../../gateways/evm/address.ts'
import type { Receipt } from '../../../gateways/evm/answers.ts'
import type { Endpoint, EvmClient } from '../../../gateways/evm/client.ts'
import { movesIn } from '../../../gateways/evm/payouts.ts'
import { findReceipt } from '../../../gateways/evm/sending.ts'
import type { Work } from '../../kernel/context.ts'
import { type InvoiceRecord, loadRecords, moneyOf } from '../records/invoice.ts'
import type { Refund } from '../records/refund.ts'

const TRACES_HINT = 'coin sent by a contract shows only if the RPC has traces'

/** A mined transaction, and those of its transfers that are exactly this refund. */
export type Evidence = {
  receipt: Receipt
  destination: Hex
  /** `proof` is the transfer's identity. */
  matches: { proof: string; sender: Hex | null }[]
  /** All that it sends to the destination in the refund's asset. */
  sentBaseUnits: bigint
}

/** Nothing if the transaction is not mined. */
export async function examine(
  reader: Endpoint,
  { chain }: Pick<EvmClient, 'chain'>,
  refund: Refund,
  txHash: Hex,
): Promise<Evidence | undefined> {
  const { destination, asset: symbol, tokenAddress: address, decimals } = refund
  const receipt = await findReceipt(reader, txHash)
  if (!receipt || !destination) return undefined
  const asset = { symbol, rateSymbol: symbol, address, decimals }
  const moves = await movesIn({ reader, chain }, receipt, {
    asset,
    address: destination,
    direction: 'in',
  })
  const matches = moves
    .filter(({ amountBaseUnits }) => amountBaseUnits === refund.amountBaseUnits)
    .map((move) => ({
      proof: `${identityOf(chain.id, move)}:${destination}`,
      sender: move.counterparty,
    }))
  return { receipt, destination, matches, sentBaseUnits: total(moves) }
}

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
  const { receipt, destination, matches } = evidence
  if (receipt.status !== 1) return { problem: 'was reverted' }
  if (matches.length === 0) return { problem: describeMiss(refund, evidence) }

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

  const [record] = await loadRecords(session, await findInvoices(session, [refund.invoiceId]))
  if (record && receipt.blockNumber < earliestBlockOf(record, refund)) {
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

function describeMiss(refund: Refund, { destination, sentBaseUnits }: Evidence): string {
  const inWords = (baseUnits: bigint): string =>
    `${formatTrimmed(baseUnits, refund.decimals)} ${refund.asset}`
  const miss = `has no transfer of exactly ${inWords(refund.amountBaseUnits)} to ${displayAddress(destination)}`
  // Whoever is about to send it again needs to know what has arrived already.
  if (sentBaseUnits > 0n) return `${miss}, but sends ${inWords(sentBaseUnits)} there`
  return refund.tokenAddress ? miss : `${miss} (${TRACES_HINT})`
}
