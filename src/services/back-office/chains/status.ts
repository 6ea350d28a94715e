import type { Chain } from '../../../core/chain.ts'
import type { JobPayloads } from '../../../core/jobs.ts'
import { isoTime } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import { allCursors } from '../../../db/queries/chains.ts'
import { jobsOfType } from '../../../db/queries/outbox.ts'
import { mapPage, type Page, type PageRequest, pageOf } from '../../../db/queries/paging.ts'
import type { Context } from '../../kernel/context.ts'

type Rescan = JobPayloads['chain.rescan']

export type ChainView = Pick<Chain, 'id' | 'name' | 'chainId' | 'confirmations'> & {
  blockNumber: number | null
  blockTime: string | null
  advancedAt: string | null
  rescans: (Rescan & { lastError: string | null })[]
}

export type DiscrepancyView = {
  id: string
  invoiceId: string
  chain: string
  asset: string
  blockNumber: number
  recordedBaseUnits: string
  actualBaseUnits: string
  createdAt: string
}

/** How far each chain has been read. */
export async function listChains({ db, chains }: Context): Promise<ChainView[]> {
  const cursors = await allCursors(db)
  const jobs = await jobsOfType(db, 'chain.rescan')
  const rescans = jobs.map(({ payload, lastError }) => ({ ...(payload as Rescan), lastError }))
  return [...chains.values()].map(({ id, name, chainId, confirmations }) => ({
    id,
    name,
    chainId,
    confirmations,
    blockNumber: cursors.get(id)?.number ?? null,
    blockTime: isoTime(cursors.get(id)?.timeMs ?? null),
    advancedAt: isoTime(cursors.get(id)?.updatedAt ?? null),
    rescans: rescans.filter(({ chain }) => chain === id),
  }))
}

export async function listDiscrepancies(
  session: Session,
  page: PageRequest,
): Promise<Page<DiscrepancyView>> {
  return mapPage(await pageOf(session, 'discrepancies', page), (row) => ({
    id: row.id,
    invoiceId: row.invoiceId,
    chain: row.chain,
    asset: row.asset,
    blockNumber: row.blockNumber,
    recordedBaseUnits: `${row.recordedBaseUnits}`,
    actualBaseUnits: `${row.actualBaseUnits}`,
    createdAt: isoTime(row.createdAt),
  }))
}
