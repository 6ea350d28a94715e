import type { ChainAccess } from '../../../../gateways/evm/client.ts'
import { findReceipt } from '../../../../gateways/evm/sending.ts'
import { mapInParallel } from '../../../../gateways/parallel.ts'
import { assetOf, isSameMove, standingRecoveries } from '../../../payments/ledger/recoveries.ts'
import type { InvoiceBooks } from '../invoice-ledger.ts'

/** Names each recovery that is booked as a sweep too. */
export function checkRecoveredOnce({ invoice, entries, outflows }: InvoiceBooks): string[] {
  const swept = outflows.filter(({ state }) => state === 'confirmed')
  return standingRecoveries(entries)
    .filter(({ sourceId }) => swept.some(({ identity }) => isSameMove(identity, sourceId)))
    .map(
      ({ amount, unit, txHash }) =>
        `${invoice.id}: ${amount} of ${unit} in ${txHash} is booked both as a recovery and as a sweep`,
    )
}

/** Names each booked recovery whose transaction is not on the chain. */
export async function checkRecoveries(
  { chain, withReader }: ChainAccess,
  page: readonly InvoiceBooks[],
): Promise<string[]> {
  // Before a chain is configured, it goes by its number.
  const names = [chain.id, `eip155.${chain.chainId}`]
  const booked = page
    .flatMap(({ entries }) => standingRecoveries(entries))
    .filter((line) => names.includes(assetOf(line).chain))
  if (booked.length === 0) return []
  const problems = await withReader((reader) =>
    mapInParallel(booked, async ({ invoiceId, amount, unit, txHash }) => {
      const receipt = txHash && (await findReceipt(reader, txHash))
      if (receipt?.status === 1) return []
      return [
        `${invoiceId}: a recovery of ${amount} of ${unit} is booked, but ${chain.id} does not show ${txHash} as sent`,
      ]
    }),
  )
  return problems.flat()
}
