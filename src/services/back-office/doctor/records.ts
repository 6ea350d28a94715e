import type { Session } from '../../../db/database.ts'
import { pageOf } from '../../../db/queries/paging.ts'
import type { Availability } from '../../kernel/rails.ts'
import type { Sweepability } from '../../rails/evm/sweepability.ts'
import type { Comparison } from '../chains/compare.ts'
import { describeStuckMoney, listRemovedChains } from '../chains/removed.ts'
import { listDiscrepancies } from '../chains/status.ts'
import { type Finding, type Outcome, ok, problem, warning } from './finding.ts'

const PAGE = { limit: 100 }

export const NO_MERCHANT: Finding = {
  check: 'merchants',
  ...problem('There is none, so no invoice can be made. Run `tillwatch merchant create`.'),
}

/** Which assets each merchant's invoices are without, because they could not be swept. */
export async function checkMerchants(db: Session, sweepability: Sweepability): Promise<Finding[]> {
  const { data, nextCursor } = await pageOf(db, 'merchants', PAGE)
  if (data.length === 0) return [NO_MERCHANT]
  const findings: Finding[] = []
  // In turn, so that many merchants do not run into an RPC's rate limit.
  for (const { id, name, treasury } of data) {
    const { status, message } = judgeVerdicts(
      await sweepability.availableAssets(treasury, { isPatient: true }),
    )
    findings.push({ check: `merchant ${id}`, status, message: `${name}: ${message}` })
  }
  const note = { check: 'merchants', ...ok(`Only the newest ${PAGE.limit} were checked`) }
  return nextCursor ? [...findings, note] : findings
}

export async function checkDiscrepancies(db: Session): Promise<Outcome> {
  const { data, nextCursor } = await listDiscrepancies(db, PAGE)
  const [latest] = data
  if (!latest) return ok('None')
  return warning(
    `${nextCursor ? 'Over ' : ''}${data.length} open. The latest: ${latest.invoiceId} holds ` +
      `${latest.actualBaseUnits} base units of ${latest.asset} on ${latest.chain}, and ` +
      `${latest.recordedBaseUnits} are recorded. See GET /v1/admin/discrepancies, and run ` +
      '`tillwatch rescan` for a payment that was missed.',
  )
}

function judgeVerdicts(verdicts: readonly Availability[]): Outcome {
  const symbolsByCause = new Map<string, string[]>()
  for (const { chain, asset, obstacle } of verdicts) {
    const cause = `on ${chain.id}, because ${obstacle}`
    if (obstacle) symbolsByCause.set(cause, [...(symbolsByCause.get(cause) ?? []), asset.symbol])
  }
  if (symbolsByCause.size === 0) return ok('no asset is left off for its treasury')
  const causes = [...symbolsByCause].map(([cause, symbols]) => `${symbols.join(', ')} ${cause}`)
  const message = `invoices leave off ${causes.join('; ')}`
  return verdicts.every(({ obstacle }) => obstacle) ? problem(message) : warning(message)
}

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
      const trouble = describeStuckMoney(chain)
      const atRest = chain.configuredAs
        ? warning(
            `It is an earlier id of "${chain.configuredAs}". Run \`tillwatch ledger verify\` to see whether a payment was recorded under both.`,
          )
        : ok('It is no longer configured, and nothing waits for it')
      return { check: `${chain.id} removed`, ...(trouble ? problem(trouble) : atRest) }
    }),
  ]
}
