import { Refusal } from '../../../core/errors.ts'
import { newId } from '../../../core/ids.ts'
import { isoTime } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import { openOperatorTransactions } from '../../../db/queries/money-out.ts'
import { mapPage, type Page, type PageRequest, pageOf } from '../../../db/queries/paging.ts'
import { insertRow, lockRow, updateRow } from '../../../db/queries/rows.ts'
import { lockSetting } from '../../../db/queries/settings.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { FACTORY_DEPLOYMENT } from '../../../gateways/evm/factory.ts'
import type { Wallet } from '../../../gateways/evm/wallet.ts'
import type { Work } from '../../kernel/context.ts'
import { enqueue, type JobWriter } from '../../kernel/outbox.ts'
import type { EvmParts } from './context.ts'

export type OperatorTransaction = Row<'operatorTransactions'>

export type TransactionRequest = Pick<
  OperatorTransaction,
  'chain' | 'purpose' | 'merchantId' | 'subjectIds' | 'tokenAddress' | 'to' | 'data' | 'value'
>

export function requireWallet({ operator }: EvmParts): Wallet {
  if (operator.wallet) return operator.wallet
  throw new Refusal(
    'conflict',
    'There is no operator wallet. Run `tillwatch operator create`, or set TILLWATCH_OPERATOR_KEY.',
  )
}

/** The chain's unfinished transactions. Until the commit, nobody else can plan one or take a nonce. */
export async function lockQueue({ tx }: Work, chain: string): Promise<OperatorTransaction[]> {
  await lockSetting(tx, `operator queue ${chain}`)
  return openOperatorTransactions(tx, chain)
}

/** Records what the operator wallet is to send. A job signs it and sees it through. */
export async function queueTransaction(
  work: JobWriter,
  request: TransactionRequest,
): Promise<string> {
  const id = newId('otx')
  await insertRow(work.tx, 'operatorTransactions', {
    ...request,
    id,
    state: 'queued',
    attempts: [],
    createdAt: work.now,
  })
  await enqueue(work, { type: 'operator.drive', payload: { transactionId: id } })
  return id
}

/** Takes back a transaction that has not been signed. One that has is left as it is. */
export async function withdrawTransaction({ tx, now }: JobWriter, id: string): Promise<void> {
  if ((await lockRow(tx, 'operatorTransactions', id))?.state !== 'queued') return
  const error = 'It was withdrawn before it was signed'
  await updateRow(tx, 'operatorTransactions', id, { state: 'failed', error, finishedAt: now })
}

export function deploymentOn(chain: string): TransactionRequest {
  const nobodys = { merchantId: null, subjectIds: [], tokenAddress: null }
  return { chain, purpose: 'deploy', ...nobodys, ...FACTORY_DEPLOYMENT, value: 0n }
}

export type OperatorTransactionView = Pick<
  OperatorTransaction,
  'id' | 'chain' | 'purpose' | 'subjectIds' | 'state' | 'nonce' | 'error'
> & { txHash: string | null; attempts: number; feeBaseUnits: string | null; createdAt: string }

export async function listOperatorTransactions(
  session: Session,
  page: PageRequest,
): Promise<Page<OperatorTransactionView>> {
  return mapPage(await pageOf(session, 'operatorTransactions', page), (row) => ({
    id: row.id,
    chain: row.chain,
    purpose: row.purpose,
    subjectIds: row.subjectIds,
    state: row.state,
    nonce: row.nonce,
    error: row.error,
    txHash: row.txHash ?? row.attempts.at(-1)?.hash ?? null,
    attempts: row.attempts.length,
    feeBaseUnits: row.fee?.toString() ?? null,
    createdAt: isoTime(row.createdAt),
  }))
}
