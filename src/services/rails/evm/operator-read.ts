import type { Session } from '../../../db/database.ts'
import { mapPage, type Page, type PageRequest, pageOf } from '../../../db/queries/paging.ts'
import { isoTime } from '../../kernel/time.ts'
import type { OperatorTransaction } from './operator-queue.ts'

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
