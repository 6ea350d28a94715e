import type { Session } from '../../../db/database.ts'
import type { Comparison } from '../chains/compare.ts'
import { listRemovedChains, troubleWith } from '../chains/removed.ts'
import { type Finding, ok, problem, warning } from './finding.ts'

/** Whether the configuration still fits the invoices that earlier ones have left. */
export async function checkStored(
  db: Session,
  { chains, conflicts }: Comparison,
): Promise<Finding[]> {
  const check = 'stored invoices'
  if (conflicts.length > 0)
    return [{ check, ...problem(`The server will not start. ${conflicts.join(' ')}`) }]

  const retired = chains.flatMap(({ id, assets }) =>
    assets.flatMap(({ symbol, isRetired }) => (isRetired ? `${symbol} on ${id}` : [])),
  )
  const note = ok(`No longer offered, but still watched: ${retired.join(', ')}`)
  const removed = await listRemovedChains(db, new Map(chains.map((chain) => [chain.id, chain])))
  return [
    ...(retired.length > 0 ? [{ check, ...note }] : []),
    ...removed.map((chain) => {
      const trouble = troubleWith(chain)
      const atRest = chain.configuredAs
        ? warning(
            `It is an earlier id of "${chain.configuredAs}". Run \`tillwatch ledger verify\` to see whether a payment was recorded under both.`,
          )
        : ok('It is no longer configured, and nothing waits for it')
      return { check: `${chain.id} removed`, ...(trouble ? problem(trouble) : atRest) }
    }),
  ]
}
