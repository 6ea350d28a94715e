import type { EvmChain } from '../../../../core/chain.ts'
import { type Anchor, holdAnchor } from '../../../../db/queries/chains.ts'
import { lockRow, updateRow } from '../../../../db/queries/rows.ts'
import type { Endpoint, EvmClient } from '../../../../gateways/evm/client.ts'
import { inTransaction, type Work } from '../../../kernel/context.ts'
import { enqueue } from '../../../kernel/outbox.ts'
import { type Posting, post } from '../../../payments/ledger/post.ts'
import { reverseRecovery } from '../../../payments/ledger/recoveries.ts'
import { lockRefund } from '../../../payments/refunds/move.ts'
import type { EvmContext } from '../context.ts'
import type { OperatorTransaction } from '../operator-queue.ts'

/** One poll of one transaction, through one endpoint. */
export type Poll = Pick<EvmClient, 'chain' | 'withReader'> & {
  context: EvmContext
  reader: Endpoint
  row: OperatorTransaction
}

type Ending = Pick<OperatorTransaction, 'txHash' | 'blockNumber' | 'blockHash' | 'fee' | 'error'>

const NOWHERE = { txHash: null, blockNumber: null, blockHash: null, fee: null }

/** Records what a transaction is waiting for, or with null that nothing holds it up. */
export async function noteObstacle(
  { context, row }: Poll,
  error: string | null,
  { isRefusal = false } = {},
): Promise<void> {
  if (error === row.error && isRefusal === (row.refusedSince !== null)) return
  if (error)
    context.log.warn({ transaction: row.id, chain: row.chain, error }, 'A transaction is held up')
  await inTransaction(context, async ({ tx, now }) => {
    const current = await lockRow(tx, 'operatorTransactions', row.id)
    if (current?.state !== row.state || current.finishedAt !== null) return
    const refusedSince = isRefusal ? (current.refusedSince ?? now) : null
    await updateRow(tx, 'operatorTransactions', row.id, { error, refusedSince })
  })
}

/** Whether refusals have gone on for too long to be waited out. */
export function isRefusalLasting({ context, row: { refusedSince } }: Poll): boolean {
  return refusedSince !== null && context.clock() - refusedSince >= context.operator.replaceAfterMs
}

/** Gives up on a transaction that has no signature, and so can never be mined. */
export function failUnsigned(
  poll: Poll,
  error: string,
  { txHash = null, also }: Partial<Pick<Ending, 'txHash'>> & Pick<Finishing, 'also'> = {},
): Promise<void> {
  return finish(poll, { ...NOWHERE, txHash, error }, { also })
}

type Finishing = { anchor?: Anchor; also?: (work: Work) => Promise<void> }

/** Records how a transaction ended, and books its gas, unless somebody else has moved it on. */
export async function finish(
  poll: Poll,
  ending: Ending,
  { anchor, also }: Finishing = {},
): Promise<void> {
  const { context, chain, row } = poll
  await inTransaction(context, async (work) => {
    if (anchor && !(await holdAnchor(work.tx, anchor))) return
    const refundIds = row.purpose === 'refund' ? row.subjectIds : []
    // A refund's invoice is always locked before its transaction.
    for (const refundId of refundIds) await lockRefund(work, refundId)
    if ((await lockRow(work.tx, 'operatorTransactions', row.id))?.state !== row.state) return
    const state = ending.error ? 'failed' : 'succeeded'
    await updateRow(work.tx, 'operatorTransactions', row.id, {
      ...ending,
      state,
      refusedSince: null,
      finishedAt: work.now,
    })
    if (ending.fee) await post(work, gasPosting(chain, { ...row, ...ending }))
    await also?.(work)
    for (const refundId of refundIds) {
      await enqueue(work, { type: 'refund.confirm', payload: { refundId } })
    }
  })
  if (ending.error)
    context.log.error(
      { transaction: row.id, chain: chain.id, error: ending.error },
      'A transaction failed',
    )
}

/** A reorg has taken a finished transaction's block. Its nonce is free, so it must be sent again. */
export function reopen({ context, chain, row }: Poll): Promise<void> {
  return inTransaction(context, async (work) => {
    if ((await lockRow(work.tx, 'operatorTransactions', row.id))?.blockHash !== row.blockHash)
      return
    const searchedThrough = Math.min(row.searchedThrough ?? 0, (row.blockNumber ?? 1) - 1)
    const open = {
      ...NOWHERE,
      state: 'signed',
      error: null,
      finishedAt: null,
      searchedThrough,
    } as const
    await updateRow(work.tx, 'operatorTransactions', row.id, open)
    if (row.fee) await post(work, { ...gasPosting(chain, row), isReversal: true })
    const [invoiceId] = row.purpose === 'recover' ? row.subjectIds : []
    if (invoiceId && row.txHash)
      await reverseRecovery(work, { ...row, invoiceId, txHash: row.txHash })
  })
}

function gasPosting(
  chain: EvmChain,
  { id, fee, txHash, merchantId }: OperatorTransaction,
): Posting {
  const coin = { chain: chain.id, asset: chain.coinSymbol, tokenAddress: null, decimals: 18 }
  return {
    kind: 'gas',
    owner: { merchantId },
    source: { ...coin, id, txHash, amountBaseUnits: fee ?? 0n },
  }
}
