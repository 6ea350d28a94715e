import type { Session } from '../../../db/database.ts'
import { isClosed } from '../../../db/queries/chains.ts'
import { type Dependent, invoicesDependingOn } from '../../../db/queries/stored-assets.ts'
import type { Environment } from '../../kernel/context.ts'
import { compareWithStored } from './compare.ts'

const MAX_COUNTED = 1_000

/** A chain that stored data has and the configuration lacks, with how many invoices depend on it. */
export type RemovedChainView = Record<Dependent, number> & {
  id: string
  chainId: number
  /** The id under which the same chain is configured now, if it is. */
  configuredAs: string | null
  closed: boolean
}

export async function listRemovedChains(
  session: Session,
  chains: Environment['chains'],
): Promise<RemovedChainView[]> {
  const configured = [...chains.values()]
  const views: RemovedChainView[] = []
  for (const { id, chainId } of (await compareWithStored(session, configured)).removed) {
    const count = async (kind: Dependent): Promise<number> =>
      (await invoicesDependingOn(session, id, kind, { afterId: '', limit: MAX_COUNTED })).length
    views.push({
      id,
      chainId,
      configuredAs: configured.find((chain) => chain.chainId === chainId)?.id ?? null,
      closed: await isClosed(session, id),
      openInvoices: await count('openInvoices'),
      confirmingInvoices: await count('confirmingInvoices'),
      unsweptInvoices: await count('unsweptInvoices'),
      openRefunds: await count('openRefunds'),
    })
  }
  return views
}

/** What is stuck on a removed chain, and what to do about it. Nothing if nothing is. */
export function describeStuckMoney(chain: RemovedChainView): string | undefined {
  const { id, chainId, configuredAs, closed } = chain
  const counts = Object.entries({
    'open invoices': closed ? 0 : chain.openInvoices,
    'invoices with a payment confirming': chain.confirmingInvoices,
    'invoices with unswept money': closed || configuredAs ? 0 : chain.unsweptInvoices,
    'invoices with an open refund': chain.openRefunds,
  }).flatMap(([what, count]) => (count ? `${what}: ${count}${count < MAX_COUNTED ? '' : '+'}` : []))
  if (counts.length === 0) return undefined
  const putBack = configuredAs ? `Change the id "${configuredAs}" back to "${id}"` : 'Put it back'
  return (
    `The chain "${id}" (chain id ${chainId}) is not in the configuration, and is not watched. ` +
    `It has ${counts.join('; ')}. ${putBack}, or close it on the dashboard's Network health page.`
  )
}
