import { type Asset, assetKey, idsOf } from '../../../../core/chain.ts'
import { copiesAmong } from '../../../../core/former-ids.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { isSameAsset, total } from '../../../../core/refund/amounts.ts'
import { readSomeBalances } from '../../../../gateways/evm/balances.ts'
import type { ChainAccess } from '../../../../gateways/evm/client.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import { findReceipt } from '../../../../gateways/evm/sending.ts'
import { mapInParallel } from '../../../../gateways/parallel.ts'
import { balanceIn, type InvoiceBooks } from '../invoice-ledger.ts'

type Movement = InvoiceBooks['transfers' | 'outflows'][number]

/** Names the money that was recorded under two ids of one chain. */
export function checkRecordedOnce({
  invoice,
  transfers,
  outflows,
  cursors,
}: InvoiceBooks): string[] {
  return Object.entries({ payment: transfers, outflow: outflows }).flatMap(([kind, movements]) =>
    [...copiesAmong<Movement>(movements, (chain) => cursors.get(chain)?.chainId)].map(
      ([copy, first]) =>
        `${invoice.id}: the ${kind} of ${formatTrimmed(copy.amountBaseUnits, copy.decimals)} ` +
        `${copy.asset}${copy.txHash ? ` in ${copy.txHash}` : ''} is recorded twice, as ${first.id} ` +
        `on ${first.chain} and as ${copy.id} on ${copy.chain}, which are one chain`,
    ),
  )
}

/** The books must come from one snapshot: balances are read at the block where it has the cursor. */
export async function checkChain(
  { chain, withReader }: ChainAccess,
  page: readonly InvoiceBooks[],
): Promise<string[]> {
  const cursor = page[0]?.cursors.get(chain.id)
  if (!cursor) return []
  const addresses = page.map(({ invoice }) => invoice.address)

  return withReader(async (reader) => {
    const { held, unreadable } = await readSomeBalances(
      reader,
      cursor.hash,
      addresses,
      chain.assets,
    )
    const differences = page.flatMap((books) =>
      chain.assets.flatMap((asset) => {
        const { id, address } = books.invoice
        const key = assetKey(chain.id, asset.address)
        const due = idsOf(chain).reduce((sum, under) => sum + dueAt(books, under, asset), 0n)
        if (unreadable.includes(asset)) {
          if (due === 0n) return []
          return `${id}: its address holds ${due} of ${key} by the ledger, and the token refuses to tell its balances`
        }
        const actual = held(address, asset)
        if (actual === due) return []
        return `${id}: its address holds ${actual} of ${key} at block ${cursor.number}, and ${due} by the ledger`
      }),
    )
    return [...differences, ...(await checkRefunds(reader, chain.id, page))]
  })
}

function dueAt(
  { entries, transfers, outflows }: InvoiceBooks,
  chain: string,
  { address: tokenAddress }: Asset,
): bigint {
  const [arriving = 0n, leaving = 0n] = [transfers, outflows].map((movements) =>
    total(
      movements.filter((m) => m.state === 'confirming' && isSameAsset(m, { chain, tokenAddress })),
    ),
  )
  return balanceIn(entries, 'deposits', assetKey(chain, tokenAddress)) + arriving - leaving
}

async function checkRefunds(
  reader: Reader,
  chain: string,
  page: readonly InvoiceBooks[],
): Promise<string[]> {
  const completed = page
    .flatMap(({ refunds }) => refunds)
    .filter(
      (refund) =>
        refund.status === 'completed' && refund.method === 'crypto' && refund.chain === chain,
    )
  const problems = await mapInParallel(completed, async ({ id, invoiceId, txHash }) => {
    const receipt = txHash && (await findReceipt(reader, txHash))
    if (receipt?.status === 1) return []
    return [`${invoiceId}: refund ${id} is completed, but ${chain} does not show ${txHash} as sent`]
  })
  return problems.flat()
}
