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
import { placeCursor, recordProgress } from './progress.ts'
import { readNext } from './read-next.ts'
import { createReconciler } from './reconciler.ts'

/** An endpoint that is stuck or far behind answers like any other, so it is left after a while. */
const POLLS_PER_ENDPOINT = 5
const OLD_HEAD_MS = 2 * MINUTE_MS
/** A chain whose head is the cursor for this many polls in a row has stopped making blocks. */
const IDLE_POLLS = 30

export type Watcher = {
  /** Reads the next blocks, and says whether there is more to read right now. */
  step(): Promise<boolean>
}

/** Follows one chain, of any family: reads on from its cursor, records that, and reconciles. */
export function createWatcher(context: AppContext, chain: Chain): Watcher {
  const { db, clock } = context
  const source = sourceOf(context, chain)
  const log = context.log.child({ chain: chain.id })
  const reconciler = createReconciler(context, source)
  const logCatchUp = createCatchUpLog(log, clock)
  let abandoned: Hash | undefined
  let pollsWithoutProgress = 0
  let idlePolls = 0

  function noteHead(cursor: Row<'cursors'>, head: BlockRef): void {
    idlePolls = head.hash === cursor.hash ? idlePolls + 1 : 0
    const isStalled = head.number <= cursor.number || head.timeMs < clock() - OLD_HEAD_MS
    pollsWithoutProgress = isStalled ? pollsWithoutProgress + 1 : 0
    if (isStalled && pollsWithoutProgress % POLLS_PER_ENDPOINT === 0) source.preferNext()
  }

  return {
    async step() {
      const cursor = await cursorOf(context, chain)
      if (!cursor) {
        const start = await source.withReader(async (reader) =>
          findStart({ db, reader, chain }, await reader.header('latest')),
        )
        await placeCursor(context, chain, start)
        log.info({ block: start.number }, 'Watching from this block on')
        return true
      }

      const { head, advance } = await source.withReader(async (reader) => {
        const head = await reader.header('latest')
        // A lower head is a node that lags, not a reorg. So is the tip of a branch that we have left.
        if (head.number < cursor.number || head.hash === abandoned) return { head }
        return { head, advance: await readNext({ db, reader, chain, cursor, head }) }
      })
      if (advance) await recordProgress(context, source, advance)
      if (advance?.forkNumber !== undefined) {
        abandoned = cursor.hash
        log.warn({ from: cursor.number, to: advance.forkNumber }, 'Reorg')
      }
      if (advance?.isComplete === false) reconciler.reconcileSoon()
      noteHead(cursor, head)

      const reached = advance?.tip.number ?? cursor.number
      logCatchUp({ reached, head: head.number })
      return reached < head.number || reconciler.run({ isIdle: idlePolls >= IDLE_POLLS })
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
