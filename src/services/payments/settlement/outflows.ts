import { identityOf } from '../../../core/chain.ts'
import { recordedBalance } from '../../../core/holdings.ts'
import { newId } from '../../../core/ids.ts'
import { methodOf } from '../../../core/method.ts'
import { insertRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { postChange } from '../ledger/post.ts'
import { replaceRecovery } from '../ledger/recoveries.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import type { ChainUpdate } from './match.ts'

type Outflow = Row<'outflows'>

/** Records and books what has left a deposit address, whoever sent the transaction. */
export async function applyOutflows(
  work: Work,
  record: InvoiceRecord,
  update: ChainUpdate,
): Promise<void> {
  const { invoice, outflows: before } = record
  record.outflows = matchOutflows(invoice.id, before, update)

  for (const [index, outflow] of record.outflows.entries()) {
    const earlier = before[index]
    const { id, state, blockNumber, amountBaseUnits } = outflow
    const isSame =
      earlier?.state === state &&
      earlier.blockNumber === blockNumber &&
      earlier.amountBaseUnits === amountBaseUnits
    if (isSame) continue
    if (earlier) await updateRow(work.tx, 'outflows', id, { state, blockNumber, amountBaseUnits })
    else await insertRow(work.tx, 'outflows', outflow)
    const kind = outflowKind(invoice, outflow)
    await postChange(work, { kind, owner: invoice }, earlier, outflow)
    if (state === 'confirmed') await replaceRecovery(work, invoice, outflow)
  }
}

export function outflowKind(
  { treasury }: Row<'invoices'>,
  { recipient }: Outflow,
): 'sweep' | 'seizure' {
  return recipient === null || recipient === treasury ? 'sweep' : 'seizure'
}

/** Keeps the index of unswept money in step. */
export function markSwept(record: InvoiceRecord): void {
  if (record.outflows.length === 0) return
  for (const transfer of record.transfers.filter((t) => methodOf(t) === 'crypto')) {
    const at = { ...transfer, blockNumber: Number.POSITIVE_INFINITY }
    transfer.isSwept = recordedBalance(record, at) <= 0n
  }
}

function matchOutflows(
  invoiceId: string,
  before: readonly Outflow[],
  update: ChainUpdate,
): Outflow[] {
  const { chain, forkNumber = Number.POSITIVE_INFINITY, confirmedThrough } = update
  const all = before.map((outflow): Outflow => {
    const isLost = outflow.chain === chain && outflow.blockNumber > forkNumber
    return { ...outflow, state: isLost ? 'reorged' : outflow.state }
  })

  for (const seen of update.chainTransfers.filter(({ direction }) => direction === 'out')) {
    const { asset, txHash, counterparty: recipient, amountBaseUnits, block } = seen
    const identity = identityOf(chain, seen)
    const place = { state: 'confirming', blockNumber: block.number, amountBaseUnits } as const
    const known = all.find((outflow) => outflow.identity === identity)
    if (known?.state === 'reorged') Object.assign(known, place)
    if (known) continue
    const what = { asset: asset.symbol, tokenAddress: asset.address, decimals: asset.decimals }
    all.push({ id: newId('out'), invoiceId, chain, identity, txHash, recipient, ...what, ...place })
  }

  for (const outflow of all) {
    const isDeep = outflow.chain === chain && outflow.blockNumber <= confirmedThrough
    if (isDeep && outflow.state === 'confirming') outflow.state = 'confirmed'
  }
  return all
}
