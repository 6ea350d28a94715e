import { type Address, type Hash, identityOf } from '../../../../core/chain.ts'
import { total } from '../../../../core/invoice/cashflows.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import type { Endpoint, EvmClient } from '../../../../gateways/evm/client.ts'
import { movesIn } from '../../../../gateways/evm/payouts.ts'
import { findReceipt } from '../../../../gateways/evm/sending.ts'
import type { Evidence } from '../../../kernel/rails.ts'
import type { Refund } from '../../../payments/records/refund.ts'

const TRACES_HINT = 'coin sent by a contract shows only if the RPC has traces'

/** What a transaction has paid of a refund. Nothing if it is not mined. */
export async function findPayout(
  reader: Endpoint,
  { chain }: Pick<EvmClient, 'chain'>,
  refund: Refund,
  txHash: Hash,
): Promise<Evidence | undefined> {
  const { destination, asset: symbol, tokenAddress: address, decimals } = refund
  const receipt = await findReceipt(reader, txHash)
  if (!receipt || !destination) return undefined
  const asset = { symbol, rateSymbol: symbol, address, decimals }
  const wanted = { asset, address: destination, direction: 'in' } as const
  const moves = await movesIn({ reader, chain }, receipt, wanted)
  return {
    txHash: receipt.transactionHash,
    block: { number: receipt.blockNumber, hash: receipt.blockHash },
    isReverted: receipt.status !== 1,
    destination,
    matches: moves
      .filter(({ amountBaseUnits }) => amountBaseUnits === refund.amountBaseUnits)
      .map((move) => ({
        proof: `${identityOf(chain.id, move)}:${destination}`,
        sender: move.counterparty,
      })),
    mismatch: describeMismatch(refund, destination, total(moves)),
  }
}

function describeMismatch(refund: Refund, destination: Address, sentBaseUnits: bigint): string {
  const inWords = (baseUnits: bigint): string =>
    `${formatTrimmed(baseUnits, refund.decimals)} ${refund.asset}`
  const miss = `has no transfer of exactly ${inWords(refund.amountBaseUnits)} to ${displayAddress(destination)}`
  // Whoever is about to send it again needs to know what has arrived already.
  if (sentBaseUnits > 0n) return `${miss}, but sends ${inWords(sentBaseUnits)} there`
  return refund.tokenAddress ? miss : `${miss} (${TRACES_HINT})`
}
