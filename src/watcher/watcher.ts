import type { BlockRef, Chain, Hash } from '../core/chain.ts'
import { SetupError } from '../core/errors.ts'
import { MINUTE_MS } from '../core/time.ts'
import { allCursors } from '../db/queries/chains.ts'
import type { Row } from '../db/schema/tables.ts'
import type { Context } from '../services/kernel/context.ts'
import type { AppContext } from '../services/rails/all.ts'
import { createCatchUpLog } from './catch-up-log.ts'
import { sourceOf } from './families.ts'
import { findStart } from './find-fork.ts'
import { createStallRecord } from './outages.ts'
import { type Progress, placeCursor, recordProgress } from './progress.ts'
import { readNext } from './read-next.ts'
import { createReconciler } from './reconciler.ts'
import { createSchedule } from './schedule.ts'
import { createSkipChecker } from './skipped.ts'
import type { Skip } from './source.ts'

/** An endpoint that is stuck or far behind answers like any other, so it is left after a while. */
const POLLS_PER_ENDPOINT = 5
const OLD_HEAD_MS = 2 * MINUTE_MS
/** A chain whose head is the cursor for this many polls in a row has stopped making blocks. */
const IDLE_POLLS = 30

export type Watcher = {
  /** Reads the next blocks, and says whether there is more to read right now. */
  step(): Promise<boolean>
  /** To be called every `pollIntervalMs`. It takes a step only if the shop's business needs one. */
  poll(): Promise<boolean>
}

/** Follows one chain, of any family: reads on from its cursor, records that, and reconciles. */
export function createWatcher(context: AppContext, chain: Chain): Watcher {
  const { db, clock } = context
  const source = sourceOf(context, chain)
  const log = context.log.child({ chain: chain.id })
  const reconciler = createReconciler(context, source)
  const skipChecker = createSkipChecker(context, source)
  const schedule = createSchedule(context, chain)
  const logCatchUp = createCatchUpLog(log, clock)
  const recordStall = createStallRecord(context, chain.id)
  let abandoned: Hash | undefined
  let pollsWithoutProgress = 0
  let idlePolls = 0
  let headTimeMs = 0
  let advancedAt = 0
  let isSkipping = false
  let isStepOwed = true

  /** Says whether the endpoint has stalled. */
  async function noteHead(timeMs: number, isNew: boolean): Promise<boolean> {
    const isStalled = !isNew || timeMs < clock() - OLD_HEAD_MS
    headTimeMs = timeMs
    if (isNew) advancedAt = clock()
    pollsWithoutProgress = isStalled ? pollsWithoutProgress + 1 : 0
    if (isStalled && pollsWithoutProgress % POLLS_PER_ENDPOINT === 0) source.preferNext()
    if (isNew || pollsWithoutProgress >= POLLS_PER_ENDPOINT) await recordStall(!isNew)
    return isStalled
  }

  async function begin(): Promise<void> {
    const start = await source.withReader(async (reader) =>
      findStart({ db, reader, chain }, await reader.header('latest')),
    )
    await placeCursor(context, chain, start)
    log.info({ block: start.number }, 'Watching from this block on')
  }

  /** Gives nothing if another watcher has moved the cursor meanwhile, perhaps less far. */
  async function moveOn(
    cursor: Row<'cursors'>,
  ): Promise<{ head: BlockRef; advance?: Progress } | undefined> {
    const { head, advance } = await source.withReader(async (reader) => {
      const head = await reader.header('latest')
      // A lower head is a node that lags, not a reorg. So is the tip of a branch that we have left.
      if (head.number < cursor.number || head.hash === abandoned) return { head }
      return { head, advance: await readNext({ db, reader, chain, cursor, head }) }
    })
    if (advance && !(await recordProgress(context, source, advance))) return undefined
    if (advance?.forkNumber !== undefined) {
      abandoned = cursor.hash
      log.warn({ from: cursor.number, to: advance.forkNumber }, 'Reorg')
    }
    if (advance?.isComplete === false) reconciler.reconcileSoon()
    if (advance && advance.tip.hash !== cursor.hash) isSkipping = advance.skip !== undefined
    return { head, advance }
  }

  /** After a skip only balances show a payment, so then a failure to read them is an outage. */
  async function checkSkipped(step: { skip?: Skip; isStalled: boolean }): Promise<boolean> {
    try {
      const hasMore = await skipChecker.run(step)
      return hasMore || source.unfinished().some(({ hasFailed }) => !hasFailed)
    } catch (err) {
      if (step.skip) throw err
      log.warn({ err }, 'Cannot check balances')
      isSkipping = false
      return false
    }
  }

  async function step(): Promise<boolean> {
    const startedAt = clock()
    const cursor = await cursorOf(context, chain)
    if (!cursor) return begin().then(() => true)

    const move = await moveOn(cursor)
    if (!move) return true
    const { head, advance } = move
    idlePolls = head.hash === cursor.hash ? idlePolls + 1 : 0
    const isStalled = await noteHead(head.timeMs, head.number > cursor.number)
    const reached = advance?.tip.number ?? cursor.number
    logCatchUp({ reached, head: head.number })
    if (reached < head.number) return true

    const hasOverdue = await reconciler.run({ isIdle: idlePolls >= IDLE_POLLS, isSkipping })
    const hasUnchecked = await checkSkipped({ skip: advance?.skip, isStalled })
    const { confirmedThrough } = advance ?? cursor
    const isSearching = source.unfinished().length > 0
    schedule.stepped({ head, confirmedThrough, isSkipping, isStalled, isSearching }, startedAt)
    return hasOverdue || hasUnchecked
  }

  async function needsStep(): Promise<boolean> {
    const due = isSkipping && skipChecker.isPassDue() ? 'step' : await schedule.due()
    if (typeof due !== 'object') return due === 'step'
    const glance = await source.glance(due.glanceAt)
    if (!glance || glance.hasChanged) return true
    const isNew = glance.headTimeMs > headTimeMs
    // Glances can be many polls apart, and a stuck endpoint must not be waited for that much longer.
    const isStuck =
      !isNew && clock() - advancedAt >= (POLLS_PER_ENDPOINT - 0.5) * chain.pollIntervalMs
    if (isStuck) pollsWithoutProgress = POLLS_PER_ENDPOINT - 1
    await noteHead(glance.headTimeMs, isNew)
    return isStuck
  }

  return {
    step,

    async poll() {
      const wasOwed = isStepOwed
      // Whatever fails from here on, the next poll takes a step.
      isStepOwed = true
      isStepOwed = (wasOwed || (await needsStep())) && (await step())
      return isStepOwed
    },
  }
}

async function cursorOf({ db }: Context, chain: Chain): Promise<Row<'cursors'> | undefined> {
  const cursor = (await allCursors(db)).get(chain.id)
  if (cursor && cursor.chainId !== chain.chainId) {
    throw new SetupError(
      `"${chain.id}" was chain id ${cursor.chainId} until now. Give ${chain.chainId} another id.`,
    )
  }
  return cursor
}
