import {
  type Asset,
  assetKey,
  type Chain,
  type Hex,
  type StoredSweepCheck,
} from '../../../core/chain.ts'
import { messageOf } from '../../../core/errors.ts'
import { MINUTE_MS } from '../../../core/time.ts'
import type { Database } from '../../../db/database.ts'
import {
  allCursors,
  findSweepCheck,
  saveSweepCheck,
  sweepChecksOf,
} from '../../../db/queries/chains.ts'
import { allOutages } from '../../../db/queries/monitoring.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { ChainAccess } from '../../../gateways/evm/client.ts'
import { FACTORY_VERSION } from '../../../gateways/evm/factory.ts'
import { checkSweep } from '../../../gateways/evm/inspect.ts'
import { checkTokens } from './token-health.ts'

const RECHECK_MS = 5 * MINUTE_MS
/** An older answer is used only if the chain will not give a new one. */
const STALE_MS = 10 * MINUTE_MS
const RETRY_MS = 1_000
/** How long an invoice waits for a chain's answer. */
const PATIENCE_MS = 3_000
const DOWN_MS = 2 * MINUTE_MS
/** How long "there is no outage" is believed, so that a busy server seldom asks the database. */
const CALM_MS = 1_000

/** An asset, and why it cannot be offered if it cannot. */
export type Verdict = {
  chain: Chain
  asset: Asset
  obstacle?: string
  /** The chain has not been readable for minutes, so a payment on it would go unseen for now. */
  isDown: boolean
}

/** Makes sure that no address is handed out, and no money sent, where the treasury may be nobody's. */
export type Sweepability = {
  /** `isPatient` waits for any check that is under way, instead of using the one before. */
  verdictsFor(treasury: Hex, options?: { isPatient: boolean }): Promise<Verdict[]>
  /** Why the treasury may be nobody's where it has no code, such as "is a contract on base". */
  doubtAbout(treasury: Hex): Promise<string | undefined>
}

type Dependencies = { db: Database; clock: () => number; access: readonly ChainAccess[] }

/** This process's questions to one chain about one treasury. */
type Inquiry = {
  via: ChainAccess
  /** When the last question was answered or failed. Zero before the first. */
  settledAt: number
  failure?: string
  askAgainAt: number
  /** Settles when the latest question is answered or has failed. */
  asking?: Promise<void>
  /** The same, or when it has taken too long for an invoice to wait. */
  waiting?: Promise<void>
}

type Knowledge = {
  treasury: Hex
  /** By chain id, removed chains included. A chain whose answer is lost has none. */
  checks: Map<number, StoredSweepCheck | undefined>
  inquiries: Inquiry[]
}

export function sweepCheckKey(
  chainId: number,
  treasury: Hex,
): Pick<Row<'sweepChecks'>, 'subject' | 'chainId' | 'treasury'> {
  return { subject: `${FACTORY_VERSION} ${chainId} ${treasury}`, chainId, treasury }
}

export function createSweepability({ db, clock, access }: Dependencies): Sweepability {
  const known = new Map<Hex, Knowledge>()
  let calmAt = Number.NEGATIVE_INFINITY

  async function knowledgeOf(treasury: Hex): Promise<Knowledge> {
    const earlier = known.get(treasury)
    if (earlier) return earlier
    const checks = await loadChecks(db, treasury)
    const inquiries = access.map((via) => ({ via, settledAt: 0, askAgainAt: 0 }))
    const knowledge = known.get(treasury) ?? { treasury, checks, inquiries }
    known.set(treasury, knowledge)
    return knowledge
  }

  async function ask(knowledge: Knowledge, inquiry: Inquiry): Promise<void> {
    const { treasury } = knowledge
    const failure = await checkAndStore({ db, clock }, inquiry.via, treasury).then(
      () => undefined,
      messageOf,
    )
    // Even after a failure: another process may have had an answer.
    const checks = await loadChecks(db, treasury).catch(() => [])
    for (const [chainId, check] of checks) {
      if (chainId === inquiry.via.chain.chainId || !knowledge.checks.get(chainId))
        knowledge.checks.set(chainId, check)
    }
    calmAt = Number.NEGATIVE_INFINITY
    const askAgainAt = clock() + (failure ? RETRY_MS : RECHECK_MS)
    Object.assign(inquiry, { failure, askAgainAt, settledAt: clock() })
  }

  function refresh(knowledge: Knowledge, dueBy: number): void {
    for (const inquiry of knowledge.inquiries) {
      if (inquiry.askAgainAt > dueBy) continue
      inquiry.askAgainAt = Number.POSITIVE_INFINITY
      inquiry.asking = ask(knowledge, inquiry)
      inquiry.waiting = atMost(PATIENCE_MS, inquiry.asking)
    }
  }

  /** Otherwise the earlier answer is used at once and refreshed behind it. */
  function mustAwait(knowledge: Knowledge, { via, settledAt }: Inquiry): boolean {
    const check = knowledge.checks.get(via.chain.chainId)
    if (!settledAt && !(check && via.chain.assets.every((a) => isVerified(a, check)))) return true
    // A contract that has been deployed there since would change what the other chains may offer.
    return access.length > 1 && !isWallet(knowledge) && clock() - settledAt >= STALE_MS
  }

  async function outagesNow(): Promise<Row<'outages'>[]> {
    if (Math.abs(clock() - calmAt) < CALM_MS) return []
    const outages = await allOutages(db)
    if (outages.length === 0) calmAt = clock()
    return outages
  }

  async function judge(knowledge: Knowledge): Promise<Verdict[]> {
    const outages = await outagesNow()
    const outageOf = (key: string): Row<'outages'> | undefined =>
      outages.find(({ chain }) => chain === key)
    // With no watcher to record an outage, it shows as a failure here and a cursor that stands still.
    const hasFailure = knowledge.inquiries.some(({ failure }) => failure)
    const cursors = hasFailure ? await allCursors(db) : undefined
    const doubt = doubtIn(knowledge)

    return knowledge.inquiries.flatMap(({ via: { chain }, failure }) => {
      const check = knowledge.checks.get(chain.chainId)
      const stillSince = failure ? cursors?.get(chain.id)?.updatedAt : undefined
      const isDown = clock() - (outageOf(chain.id)?.since ?? stillSince ?? clock()) >= DOWN_MS
      const unchecked = `could not be checked (${failure ?? 'no answer yet'})`
      const obstacleTo = (asset: Asset): string | undefined => {
        if (!check) return `the chain ${unchecked}`
        return (
          obstacleIn(check, asset, doubt) ??
          outageOf(assetKey(chain.id, asset.address))?.error ??
          (isVerified(asset, check) ? undefined : `${asset.symbol} ${unchecked}`)
        )
      }
      return chain.assets
        .filter(({ isRetired }) => !isRetired)
        .map((asset) => ({ chain, asset, obstacle: obstacleTo(asset), isDown }))
    })
  }

  return {
    async verdictsFor(treasury, options) {
      const knowledge = await knowledgeOf(treasury)
      const { inquiries } = knowledge
      refresh(knowledge, clock())
      const awaited = inquiries.filter((one) => options?.isPatient || mustAwait(knowledge, one))
      await Promise.all(awaited.map(({ waiting }) => waiting))
      const verdicts = await judge(knowledge)
      if (verdicts.some(({ obstacle }) => !obstacle)) return verdicts
      // A chain that has failed before is worth waiting for only when there is nothing else.
      await Promise.all(inquiries.map(({ waiting }) => waiting))
      return judge(knowledge)
    },

    async doubtAbout(treasury) {
      const knowledge = await knowledgeOf(treasury)
      if (isWallet(knowledge)) return undefined
      // A sweep cannot be taken back, so every chain is asked afresh.
      refresh(knowledge, Number.MAX_SAFE_INTEGER)
      await Promise.all(knowledge.inquiries.map(({ waiting }) => waiting))
      const unanswered = knowledge.inquiries.filter(
        ({ via }) => !knowledge.checks.get(via.chain.chainId),
      )
      if (!isWallet(knowledge)) await Promise.all(unanswered.map(({ asking }) => asking))
      return doubtIn(knowledge)
    },
  }
}

async function loadChecks(db: Database, treasury: Hex): Promise<Knowledge['checks']> {
  const rows = await sweepChecksOf(db, treasury)
  return new Map(rows.map((row) => [row.chainId ?? 0, row.checkedAt > 0 ? row.result : undefined]))
}

async function checkAndStore(
  { db, clock }: Omit<Dependencies, 'access'>,
  via: ChainAccess,
  treasury: Hex,
): Promise<void> {
  const check = await via.withReader((reader) => checkSweep(reader, treasury))
  const working = await checkTokens({ db, clock }, via)
  const key = sweepCheckKey(via.chain.chainId, treasury)
  await db.transaction(async (tx) => {
    const earlier = (await findSweepCheck(tx, key.subject))?.result
    const result: StoredSweepCheck = {
      ...check,
      treasuryIsWallet: check.treasuryIsWallet || earlier?.treasuryIsWallet === true,
      treasuryWasContract: check.treasuryIsContract || earlier?.treasuryWasContract === true,
      tokens: working.map(({ address, decimals }) => [address, decimals]),
    }
    await saveSweepCheck(tx, { ...key, result, checkedAt: clock() })
  })
}

function isWallet({ checks }: Knowledge): boolean {
  const all = [...checks.values()]
  return all.some((c) => c?.treasuryIsWallet) && !all.some((c) => c?.treasuryWasContract)
}

/** Unknown is not "no": without proof of a key, every chain must have said that it has no contract. */
function doubtIn(knowledge: Knowledge): string | undefined {
  if (isWallet(knowledge)) return undefined
  const { checks, inquiries } = knowledge
  const ids = new Map(inquiries.map(({ via: { chain } }) => [chain.chainId, chain.id]))
  const chainIds = [...ids.keys(), ...checks.keys()]
  const nameOf = (chainId: number): string => ids.get(chainId) ?? `the removed chain ${chainId}`
  const home = chainIds.find((chainId) => checks.get(chainId)?.treasuryWasContract)
  if (home !== undefined) return `is a contract on ${nameOf(home)}`
  const unknown = chainIds.find((chainId) => !checks.get(chainId))
  return unknown === undefined ? undefined : `could not be checked on ${nameOf(unknown)}`
}

function obstacleIn(check: StoredSweepCheck, asset: Asset, doubt?: string): string | undefined {
  if (!check.factoryAvailable) {
    return 'the deposit factory cannot be deployed there (no deterministic deployer)'
  }
  if (doubt && !check.treasuryIsContract) {
    return `the treasury ${doubt}, and has no code on this chain`
  }
  if (!asset.address && !check.treasuryTakesNativeCoin) return 'the treasury refuses native coin'
  return undefined
}

function isVerified({ address, decimals, isStored }: Asset, { tokens }: StoredSweepCheck): boolean {
  return (
    !address || isStored || tokens.some(([at, places]) => at === address && places === decimals)
  )
}

function atMost(ms: number, task: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms)
    void task.finally(() => {
      clearTimeout(timer)
      resolve()
    })
  })
}
