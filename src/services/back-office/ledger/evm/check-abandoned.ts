import { formatTrimmed } from '../../../../core/money.ts'
import type { ChainAccess } from '../../../../gateways/evm/client.ts'
import type { Context } from '../../../kernel/context.ts'
import { abandonedHashesOf } from '../../../payments/refunds/abandoned.ts'
import { examine, findProof } from '../../../payments/refunds/proof.ts'
import type { InvoiceBooks } from '../invoice-ledger.ts'

/** Names each transaction that was given up on, has paid all the same, and is in no refund. */
export async function checkAbandoned(
  { db, clock }: Context,
  via: ChainAccess,
  page: readonly InvoiceBooks[],
): Promise<string[]> {
  const problems: string[] = []
  const refunds = page
    .flatMap((books) => books.refunds)
    .filter(({ chain }) => chain === via.chain.id)
  for (const refund of refunds) {
    for (const { txHash, destination } of abandonedHashesOf(refund, clock())) {
      const evidence = await via.withReader((reader) =>
        examine(reader, via, { ...refund, destination }, txHash),
      )
      if (!evidence || 'problem' in (await findProof(db, refund, evidence))) continue
      const amount = `${formatTrimmed(refund.amountBaseUnits, refund.decimals)} ${refund.asset}`
      problems.push(
        `${refund.invoiceId}: ${txHash} has paid ${amount} for refund ${refund.id}, and is not booked`,
      )
    }
  }
  return problems
}
